// Everything in report.json is a string, which Typst shows as it is.
#let report = json("report.json")
#let (quiet, rule) = (rgb("#566070"), rgb("#d5dae0"))
#let (green, amber, red) = (rgb("#009e73"), rgb("#e69f00"), rgb("#d55e00"))

#set document(title: report.title + ": " + report.subtitle)
#set text(font: "DejaVu Sans", size: 9pt, fill: rgb("#1c2430"), lang: "en", ligatures: false)
#set par(leading: 0.6em, spacing: 1.1em)
#set page(paper: "a4", margin: (x: 16mm, y: 17mm), footer: context text(7.5pt, quiet)[
  #report.footer #h(1fr) #counter(page).display("1 / 1", both: true)
])
#show heading: it => block(width: 100%, above: 1.7em, below: 0.9em, sticky: true,
  stroke: (bottom: 0.5pt + rule), inset: (bottom: 5pt), text(12pt, it.body))
// A very long word may break anywhere, and so stays inside its column.
#let wrapped(words) = words.split(" ").map(word => {
  let letters = word.clusters()
  if letters.len() > 22 { letters.chunks(11).map(part => box(part.join())).join() } else { word }
}).join(" ")

#let bullets(items) = list(..items.map(wrapped))

#let card(label, value, detail, help, width: 165pt) = {
  let light = (Green: green, Yellow: amber, Red: red).at(value, default: none)
  let dot = if light != none { box(circle(radius: 5pt, fill: light)) + h(5pt) }
  let size = calc.min(14pt, width / calc.max(value.len(), 1))
  stack(spacing: 7pt, text(7.5pt, quiet, label), box(height: 11pt, align(horizon, dot + text(size, weight: "bold", value))), text(7.5pt, quiet, detail))
}

#let listing(it) = {
  set text(7.8pt)
  let longest(j) = calc.max(..it.rows.map(row => row.at(j).len()), 0)
  let wide = range(it.head.len()).filter(j => it.words.at(j) and longest(j) > 36)
  let stretched = if wide == () { (0,) } else { wide }
  let cell(j, words) = if it.words.at(j) { wrapped(words) } else { box(words) }
  block(breakable: it.rows.len() > 12, table(
    columns: range(it.head.len()).map(j => if j not in stretched { auto } else if j == 0 { 1fr } else { 2fr }),
    align: (j, _) => if it.words.at(j) { left } else { right },
    inset: (x: if it.head.len() > 6 { 4pt } else { 7pt }, y: 3.5pt),
    stroke: (x: none, top: none, bottom: 0.4pt + rule),
    table.header(..it.head.enumerate().map(((j, words)) => {
      // Long headings go on two lines, so that the figures set the widths.
      let parts = words.split(" ")
      let half = calc.ceil(parts.len() / 2)
      let split = it.head.len() > 5 and words.len() > 11 and parts.len() > 1
      table.cell(align: bottom, strong(if split { parts.slice(0, half).join(" ") + linebreak() + parts.slice(half).join(" ") } else { words }))
    })),
    ..it.rows.map(row => row.enumerate().map(((j, words)) => cell(j, words))).flatten(),
  ))
}

#let draw(it) = if it.kind == "str" {
  block(sticky: it.text.len() < 500, wrapped(it.text))
} else if it.kind == "Metrics" {
  grid(columns: it.items.map(_ => 1fr), gutter: 6pt, stroke: 0.5pt + rule, inset: 7pt, ..it.items.map(item => card(..item, width: 620pt / it.items.len())))
} else if it.kind == "Box" {
  let colour = (passed: green, failed: red).at(it.status, default: amber)
  block(width: 100%, fill: rgb("#f5f7f9"), stroke: (left: 3pt + colour), inset: 8pt,
    if it.items == () { wrapped(it.text) } else { strong(it.text) + bullets(it.items) })
} else if it.kind == "Heading" {
  block(sticky: true, above: 1.4em, strong(wrapped(it.text)))
} else if it.kind == "Caption" {
  text(7.5pt, quiet, wrapped(it.text))
} else if it.kind == "Bullets" {
  bullets(it.items)
} else if it.kind == "Chart" {
  image(it.file, width: 100%, alt: it.name)
} else {
  block(sticky: true, below: 0.5em, text(8.5pt, strong(wrapped(it.title))))
  listing(it)
  if it.notes != () { text(7.5pt, quiet, bullets(it.notes)) }
}

// The first page stands alone. If it has to, it shrinks a little, then loses its charts, then shrinks more.
#layout(size => {
  let (opening, ..rest) = report.parts.at(0).at(1)
  let charts = rest.filter(it => it.kind == "Chart")
  let first(factor, kept) = block(width: size.width / factor, {
    text(if report.title.len() > 40 { 15pt } else { 20pt }, weight: "bold", wrapped(report.title))
    block(above: 0.9em, below: 1.6em, text(quiet, wrapped(report.subtitle)))
    text(10.5pt, draw(opening))
    rest.filter(it => it not in charts.slice(calc.min(kept, charts.len()))).map(draw).join()
  })
  let tries = ((1, 2), (0.95, 2), (1, 1), (0.95, 1), (0.9, 1)) + range(15).map(step => (1 - 0.04 * step, 0))
  let fits((factor, kept)) = factor * measure(first(factor, kept)).height < 0.99 * size.height
  let (factor, kept) = tries.find(it => fits(it) or it == tries.last())
  scale(factor * 100%, origin: top + left, reflow: true, first(factor, kept))
})
#for (i, (title, blocks)) in report.parts.slice(1).enumerate() {
  if i == 0 { pagebreak() }
  heading(title)
  blocks.map(draw).join()
}
