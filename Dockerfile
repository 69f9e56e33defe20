FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1
ENV NUMBA_CACHE_DIR=/home/quantail/kernels

WORKDIR /src
COPY requirements.txt .
RUN pip install --quiet -r requirements.txt
COPY . .
RUN pip install --quiet --no-deps .
# numba's cache is tied to each source file's time, which image layers round to whole seconds.
RUN find "$(python -c 'import site; print(site.getsitepackages()[0])')/quantail" -name '*.py' -exec touch -t 202601010000 {} +

RUN useradd --create-home --uid 1000 quantail
USER quantail
WORKDIR /home/quantail
RUN quantail warm

EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=4)"]
CMD ["quantail", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]
