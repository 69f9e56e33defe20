"""The "How it works" texts, in Markdown with LaTeX."""

from core.garch import Garch
from core.present.choices import layout_of

RISK = r"""
With $L$ the loss as a share of the value and $c$ the level, **Value at Risk** is the quantile of
the loss and **expected shortfall** is the mean loss beyond it:

$$P(L > \mathrm{VaR}) = 1 - c, \qquad \mathrm{ES} = E[\,L \mid L > \mathrm{VaR}\,].$$

Most methods write the next return as $\mu + \sigma z$, so that
$\mathrm{VaR} = -(\mu + \sigma\, q_{1-c})$, where $q$ is a quantile of the shock $z$.

| Method | $\mu$ and $\sigma$ | The shock $z$ |
| --- | --- | --- |
| Filtered historical | GARCH forecast | past returns, each less its mean and over its volatility |
| GARCH parametric | GARCH forecast | the fitted law |
| GARCH with Pareto tail | GARCH forecast | as filtered, with a Pareto law for the worst |
| CAViaR | $0$; $s_{t+1} = \omega + \beta s_t + a\, r_t^+ + b\, r_t^-$ | past $r / s$ |
| GARCH on ranges | $0$; GARCH, with the day's range in place of $r_t^2$ | past $r / \sigma$ |
| HAR on ranges | $0$; from the ranges of a day, a week and a month | past $r / \sigma$ |
| RiskMetrics | $0$; $\sigma^2_{t+1} = \lambda\sigma_t^2 + (1-\lambda) r_t^2$ | normal |
| Historical, bootstrap | | past returns; the bootstrap averages over resamples |
| Age-weighted | | past returns, with weights $\lambda^{\text{age}}$ |
| Normal, Monte Carlo | of the sample | normal: exactly, or drawn |
| Student | fitted | Student |
| Cornish-Fisher | of the sample | normal, corrected for skewness $S$ and excess kurtosis $K$ |

That correction is $z + \frac{S}{6}(z^2-1) + \frac{K}{24}(z^3-3z) - \frac{S^2}{36}(2z^3-5z)$.

A **range** is $\frac12 \log^2\frac{H}{L} - (2\log 2 - 1)\log^2\frac{C}{O}$, from the open, high,
low and close, plus the square of the opening gap. **Combined** takes the median VaR and the median
ES of filtered historical, GARCH parametric and CAViaR, and of HAR too where there are ranges.

**Peaks over threshold** fits a generalised Pareto law to the $N_u$ losses above $u$:

$$\mathrm{VaR} = u + \frac{\beta}{\xi}\Big[\Big(\frac{n}{N_u}(1-c)\Big)^{-\xi} - 1\Big], \qquad
\mathrm{ES} = \frac{\mathrm{VaR} + \beta - \xi u}{1 - \xi},$$

and the tail has no mean from $\xi = 1$. **Block maxima** fits an extreme value law $H$ to the worst
loss of each $m$ periods, and takes $\mathrm{VaR} = H^{-1}(c^m)$.

Over $h$ periods, shocks are drawn along 100,000 paths on which the volatility reacts to each one,
and the returns compound: $\prod_{k=1}^{h}(1 + r_k) - 1$. Only RiskMetrics and block maxima multiply
by $\sqrt h$ instead. An **interval** holds 90% of the figures that 200 resampled histories give.
"""

BACKTEST = r"""
A **backtest** makes each forecast from earlier returns only. A *breach* is a loss above that
period's VaR. With $x$ breaches in $n$ periods, Kupiec's statistic is

$$2\log\frac{(x/n)^x\,(1 - x/n)^{n-x}}{(1-c)^x\,c^{\,n-x}}.$$

Christoffersen's test asks whether a breach makes the next more likely, the duration test whether
breaches come in bursts, and the dynamic quantile test whether they could be foreseen. McNeil-Frey
and Acerbi-Szekely ask whether the ES was too low. With few breaches the p-values are exact or
simulated. The Basel light counts the last 250 periods: at 99% it is green up to 4 breaches, yellow
up to 9, then red. With fewer periods it cannot be green.

A method has *failed* if it had significantly too many breaches or a red light. It is *mixed* if it
had too few, or if another test objects; those tests share 2.5% between them. A correct VaR has a
yellow light in one year out of nine, so that is shown but decides nothing.
"""

LEADERBOARD = r"""
The default method stays **recommended** unless its own backtest objects to it, or a rival that
follows the market and allows for heavy tails has significantly lower losses. The others are ranked
by their mean **FZ0 loss**, which is lowest for the true VaR and ES. For a loss $L$, it and the
**quantile loss** are

$$\frac{(L - \mathrm{VaR})^+}{(1-c)\,\mathrm{ES}} + \frac{\mathrm{VaR}}{\mathrm{ES}} +
\log \mathrm{ES} - 1, \qquad (L - \mathrm{VaR})^+ - (1-c)(L - \mathrm{VaR}).$$

**Sarma's loss** is the squared excess over the VaR. It rewards any VaR that is high enough, so it
ranks nothing here. **Diebold-Mariano** divides the mean gap between two methods' losses by its
standard error, and the **best set** is the 90% model confidence set: the methods that did not
fail and cannot be told from the best. On about ten breaches, the lowest loss is mostly luck.
"""

HEAVY_TAILS = r"""
A tail is a **power law** with index $a$ if $P(|X| > x) \approx C x^{-a}$. Only the moments below
$a$ exist. For a Student law $a$ is the degrees of freedom. **Hill's estimate** is one over the mean
of $\log(x_{(i)} / x_{(k+1)})$ for the $k$ largest values.

A **stable law** is the limit of sums, like the normal law, which is its case $\alpha = 2$. Below
that its index is $\alpha$, so it has no variance. $\beta$ makes one tail heavier. In S1, and for
$\alpha \ne 1$,

$$E\,e^{itX} = \exp\big(i\delta t - |\gamma t|^\alpha\,
[1 - i\beta\,\mathrm{sign}(t)\tan\tfrac{\pi\alpha}{2}]\big).$$

In a **tvARMA** model each coefficient is a polynomial in $u = t/T$. With $d_t = x_t - \mu(u)$ and
$z_t = \sigma(u)\,\varepsilon_t$,

$$d_t = \sum_j \phi_j(u)\,d_{t-j} + z_t + \sum_k \theta_k(u)\,z_{t-k}, \qquad
f(u, \lambda) = \frac{\sigma(u)^2}{2\pi}\,
\frac{|1 + \sum_k \theta_k(u) e^{-ik\lambda}|^2}{|1 - \sum_j \phi_j(u) e^{-ij\lambda}|^2}.$$

The **test of drift** asks whether all the terms in $u$ of $\phi$ and $\theta$ are zero.
**Indirect inference** fits a Student model, then finds the parameters whose simulations give that
same fit. **Block Whittle** matches $f$ to the periodograms of overlapping blocks.
"""

PORTFOLIO = r"""
Each position's return is in the base currency: $(1 + r)(1 + f) - 1$ if its price returns $r$ and
its currency $f$. A bond's $r$ is minus its duration times the rise of its yield. A holiday carries
a price over. A longer gap is filled by regression on a proxy or on the other holdings, plus the
holding's own residuals.

With weights $w$, the loss is $L = \sum_i L_i$, where $L_i = -w_i r_i$. A position's **component**
is its mean loss when the portfolio is at its VaR, or beyond it for the ES. They add up exactly:

$$\mathrm{VaR} = \sum_i E[L_i \mid L = \mathrm{VaR}], \qquad
\mathrm{ES} = \sum_i E[L_i \mid L > \mathrm{VaR}].$$

The **marginal** figure is the component over $w_i$. The **incremental** one is the total less the
total without that position. **Variance-covariance** takes
$\mathrm{VaR} = z_c\sqrt{w'\Sigma w} - w'\mu$. The joint methods give each position its own GARCH
model, and draw their shocks together: from one past day, or from a copula.

**Allocation** follows Salmi. With mean $r_p$, riskless rate $r_f$, wealth $W_0$ and the quantile
$q$ of the return, which is negative, choose the weights with the highest $M$, then borrow $B$:

$$M(p) = \frac{r_p - r_f}{W_0 r_f - W_0 q}, \qquad
B = \frac{W_0\,(\mathrm{VaR}^* + W_0 q)}{W_0 r_f - W_0 q}.$$

The VaR is then the limit $\mathrm{VaR}^*$. With normal returns, $M$ is highest at the best Sharpe
ratio. **Equal risk** gives each series the same part of the variance. Sample means are very noisy,
so look at the **walk forward**, where each allocation knows only the returns before it.
"""

DATA = r"""
From prices $P_t$, the **simple return** is $r_t = P_t / P_{t-1} - 1$ and the **log return** is
$\log(P_t / P_{t-1})$. Risk is always measured on simple returns, so that a loss in money is exactly
the value times the return. The **drawdown** is $P_t / \max_{s \le t} P_s - 1$.

When series with different holidays are used together, the *prices* are first cut to the dates that
all of them have. A move across a holiday is then kept whole, and no zero return is invented. A
portfolio keeps more dates: see the Portfolio page.

The **autocorrelation** at lag $k$ is
$\sum_t (x_t - \bar x)(x_{t+k} - \bar x) \big/ \sum_t (x_t - \bar x)^2$. Its band,
$\pm 1.96/\sqrt{n}$, assumes independent data, and is too narrow for returns whose volatility moves.
"""

BOX_JENKINS = r"""
With $B$ the lag ($B y_t = y_{t-1}$) and $s$ the season, a seasonal ARIMA model is

$$\phi(B)\,\Phi(B^s)\,(1-B)^d\,(1-B^s)^D\,(y_t - \mu - \delta t)
= \theta(B)\,\Theta(B^s)\,\varepsilon_t,$$

where $\phi(B) = 1 - \phi_1 B - \dots - \phi_p B^p$ and $\theta(B) = 1 + \theta_1 B + \dots +
\theta_q B^q$, and likewise $\Phi$ and $\Theta$ with orders $P$ and $Q$.

1. **Transform.** Box-Cox gives $y = (x^\lambda - 1)/\lambda$, and $\log x$ at $\lambda = 0$.
   Buys-Ballot regresses each cycle's standard deviation on its mean.
2. **Stationarity.** ADF tests $\gamma = 0$ in $\Delta y_t = a + bt + \gamma y_{t-1} + \sum_i c_i
   \Delta y_{t-i} + e_t$. KPSS tests the opposite. The automatic choice takes a seasonal difference
   when the season explains over 64% of the variance around the trend.
3. **Identify.** The usual band is $\pm 1.96/\sqrt n$. Under GARCH effects it is
   $\pm 1.96 \sqrt{\sum_t y_t^2 y_{t+k}^2} \big/ \sum_t y_t^2$ at lag $k$. With $k$ parameters,
   $\mathrm{AIC} = 2k - 2\ell$, $\mathrm{AICc} = \mathrm{AIC} + 2k(k+1)/(n-k-1)$,
   $\mathrm{BIC} = k \log n - 2\ell$ and $\mathrm{HQ} = 2k \log\log n - 2\ell$.
4. **Estimate.** $\ell$ is the exact Gaussian log-likelihood of the differenced series.
5. **Validate.** The residuals should be uncorrelated. The Diagnostics page explains the tests.
6. **Forecast.** With $y_t = \sum_j \psi_j \varepsilon_{t-j}$, the error $h$ periods ahead has
   variance $\sigma^2 \sum_{j<h} \psi_j^2$. Undoing a transformation keeps the bands exact and makes
   the forecast a median. One model's bands leave out the error in the coefficients.

The **combined** forecast averages the best models of the search with ARIMA(0,1,1), with and without
a drift, on the values and on their logarithms. Its bands add the error in the coefficients and the
models' disagreement. With **regressors** $x_t$, the model is that of $y_t - \beta' x_t$.
"""

DIAGNOSTICS = r"""
With $r_k$ the autocorrelations of the residuals $e_t$, **Ljung-Box** is

$$Q = n(n+2)\sum_{k=1}^{m} \frac{r_k^2}{n-k},$$

and **Box-Pierce** is $n \sum_k r_k^2$. Both are $\chi^2$ with $m$ less the number of AR and MA
terms as degrees of freedom, *if the shocks are independent*. Under ARCH effects they are not, and a
true model can be rejected one time in three instead of one in twenty.

**Francq, Roy and Zakoian** keep $Q$ and correct its law to $\sum_i \xi_i Z_i^2$, where the $\xi_i$
are the eigenvalues of the true covariance of $\sqrt n\, r$. That comes from a vector autoregression
on the products $e_t e_{t-k}$, and the p-value from Imhof's integral.

**Liou's wavelet test** expands the spectrum of the residuals on Franklin wavelets. Its $2^J$
coefficients $\hat\beta$ are zero for a flat spectrum, and
$W_J = n\, \hat\beta^\top \hat\Sigma^{-1} \hat\beta$ is $\chi^2_{2^J}$, with or without ARCH
effects.

**McLeod-Li** is Ljung-Box on $e_t^2$. **ARCH-LM** is $nR^2$ from regressing $e_t^2$ on its past,
and the **sign bias** test regresses it on the sign and size of $e_{t-1}$. **Jarque-Bera** is
$n\,(S^2/6 + K^2/24)$ for skewness $S$ and excess kurtosis $K$. The **probability integral
transform** $F(e_t)$ is uniform if the law $F$ is right; for a law that is not normal, the tests of
normality are run on $\Phi^{-1}(F(e_t))$.
"""


def garch(model: Garch) -> str:
    premium = {
        None: "",
        "variance": r" + \lambda\sigma_t^2",
        "std": r" + \lambda\sigma_t",
        "log-variance": r" + \lambda\log\sigma_t^2",
    }[model.in_mean]
    level = (r"\mu" if model.mean == "constant" else "0") + premium
    mean = rf"r_t = {level} + \varepsilon_t"
    if any(model.arma):
        mean = (
            rf"r_t = {level} + d_t, \quad d_t = \sum_i \mathrm{{ar}}_i\, d_{{t-i}}"
            r" + \sum_j \mathrm{ma}_j\, \varepsilon_{t-j} + \varepsilon_t"
        )
    return rf"""
A return is its mean plus a shock, whose size $\sigma_t$ depends on the past:

$${mean}, \qquad \varepsilon_t = \sigma_t z_t$$

$${layout_of(model).variant.equation}$$

The $z_t$ are independent, with mean 0 and variance 1. All parameters are estimated together by
maximum likelihood, on simple returns as fractions. Robust standard errors hold even if the law is
wrong, and give the p-values.

**Persistence** is the share of a volatility shock that is carried to the next period, and the
**half-life** is $\log 0.5 / \log(\text{{persistence}})$ for a model with one lag. The **forecast**
is the expected value of the left-hand side above, turned back into a volatility.

With $k$ parameters, $n$ returns and log-likelihood $\ell$: $\mathrm{{AIC}} = 2k - 2\ell$,
$\mathrm{{BIC}} = k\log n - 2\ell$ and $\mathrm{{HQ}} = 2k\log\log n - 2\ell$. Lower is better.

**Regressors** add $b^\top x_{{t-1}}$ to the mean and $c^\top v_{{t-1}}$ to the variance equation.
**FIGARCH** has a long memory: $\sigma_t^2 = \omega / (1 - \beta) + \sum_i \lambda_i
\varepsilon_{{t-i}}^2$, with weights that fade as $i^{{-1-d}}$. **QLIKE** scores a forecast $h$ of
the variance against the mean squared return $s$ that followed: $\log h + s / h$.
"""


COPULAS = r"""
Each series first gets its own model, $r_t = \mu_t + \sigma_t z_t$, on returns or, for levels, on
changes. The ranks of the residuals $z_t$, divided by $T + 1$, keep only the dependence. Their joint
distribution is the **copula** $C(u, v)$, taken to be the same at every date.

**Tail dependence** is the limit of $C(t, t)/t$ as $t$ falls to 0, and likewise in the upper corner.
The Gaussian and Frank copulas have none. It is in the lower tail for Clayton, in the upper tail for
Gumbel and Joe, and in both for Student. The skewed Student, BB1 and BB7 copulas have two tails that
can differ. A *survival* copula swaps the two tails. It is a property of the fitted family, so the
page counts the joint extremes of the data too, and compares them by a binomial test.

**Goodness of fit** is Girard's distance between the empirical copula and the fitted one,

$$W_T = T \iint \left(C_T(u, v) - C_{\hat\theta}(u, v)\right)^2 du\, dv,$$

with $\hat\theta$ matching Kendall's tau. Its p-value comes from refitting samples simulated from
the family, with the same ties as the data. With thousands of observations even a small gap is
detected, and every family may be rejected. $S_n$ sums the same squared gap over the observations.

**The forecast** inverts $h(v \mid u) = \partial C(u, v) / \partial u$, and maps $v$ back through
the next period's mean and volatility. It links two moves of the *same* period. **CoVaR** is the VaR
of one series when the other is at, or beyond, its own VaR.
"""


DYNAMIC = r"""
**DCC** gives each series a GARCH volatility, and lets the correlation of the standardised residuals
$z_t$ move. With $Q_t$ scaled to a unit diagonal,

$$Q_{t+1} = (1 - a - b)\,\bar Q + a\, z_t z_t^\top + b\, Q_t .$$

The forecast returns to $\bar Q$ at the rate $a + b$. **CCC** has $a = b = 0$, the **asymmetric**
form adds a term for joint falls, and **Tse-Tsui** uses the correlation of the last few residuals.

**BEKK** and **EWMA** move the covariance itself: $H_{t+1} = CC^\top + A^\top e_t e_t^\top A +
B^\top H_t B$. **Factor** and **principal-component** GARCH mix uncorrelated GARCH series with fixed
weights.

In a **dynamic copula**, Kendall's tau is a logistic function of a state $s_t$. Patton's recursion
is $s_t = \omega + \beta s_{t-1} + \alpha\, \overline{|u - v|}$, over the last ten periods. The
latent model is $s_t = \omega + \beta s_{t-1} + \sigma \eta_t$.

The **break test** takes the largest gap between the rank correlations before and after a date, and
compares it with resamples of the periods.

A **VAR** regresses each series on the past of them all. Plain levels are modelled as changes.
"""

SIMULATOR = r"""
An ARMA process is $\phi(B)\,x_t = \theta(B)\,\varepsilon_t$, where $B$ moves a series one period
back. It is stationary when the inverse roots of $\phi$ lie inside the unit circle, and invertible
when those of $\theta$ do. Its spectrum is

$$f(\omega) \propto |\theta(e^{-i\omega})|^2 \,/\, |\phi(e^{-i\omega})|^2,$$

and its ACF is the Fourier transform of that. The squares of GARCH(1,1) returns have the ACF of an
ARMA(1,1) process whose AR term is $\alpha + \beta$.

A **Monte Carlo study** draws $R$ series. The bias is the mean of $\hat\theta - \theta$, and the MSE
the mean of its square. A test's **size** is how often it rejects a true null, and its **power** how
often a false one. A rate $p$ has a Monte Carlo error of $\sqrt{p(1-p)/R}$.

Every setting is in the page's address: copy it, and another browser shows the same screen.
"""

REPLICATIONS = r"""
Only the published figures are stored. Ours are computed now, with the library's own estimators.

Both a published simulation and ours have Monte Carlo error. With $s$ our standard error, $R$ our
replications and $R_0$ the source's, a figure **matches** when the gap is at most

$$3\,s\,\sqrt{1 + R / R_0}$$

plus the rounding of the published one. With few replications that is wide, and a real difference
can hide in it. Tables with no simulation say what gap they allow.

`quantail replicate` runs every table at full size.
"""
