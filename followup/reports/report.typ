#let data = json(bytes(sys.inputs.data))
#let doc = data.document
#let margin = 17mm
#let colour(tone) = rgb(data.colours.at(tone))
#let (faint, rule, shade) = (rgb("#55606e"), 0.5pt + rgb("#d5dae0"), rgb("#f3f5f8"))

#set document(title: doc.title + ": " + doc.subtitle)
// Typst carries the last of these fonts with it, so a machine with none of the others still gets a report.
#set text(font: ("Liberation Sans", "Arial", "Helvetica", "DejaVu Sans", "Libertinus Serif"), size: 9pt, fill: rgb("#1c2430"))
#set page(paper: "a4", margin: (x: margin, y: 18mm), footer: context text(7.5pt, fill: faint)[
  #doc.title · #doc.subtitle #h(1fr) #counter(page).display("1 of 1", both: true)
])
#show heading.where(level: 1): it => block(above: 22pt, below: 9pt, width: 100%, sticky: true, inset: (bottom: 4pt), stroke: (bottom: 1pt + rgb("#1f5fa8")), text(14pt, it.body))
#show heading.where(level: 2): it => block(above: 14pt, below: 7pt, sticky: true, text(10.5pt, it.body))

#let graded(cell) = if cell in data.tones { box(text(fill: colour(data.tones.at(cell)), weight: "bold", cell)) } else { cell }

// A tag reads as one word.
#show regex("\\b[A-Z0-9]+(-[A-Z0-9]+)+\\b"): box

// Fonts differ between machines, so widths are measured. No column is narrower than its longest word; the room that
// is left goes to the cells' text, then to the headings, then to the widest column of text.
#let widths(block, figure-at, room) = {
  let widest(texts, look) = calc.max(0pt, ..texts.map(each => measure(look(each)).width)) + 0.5pt
  let stages = block.columns.enumerate().map(((index, column)) => {
    let heading = block.header.at(index, default: "")
    let cells = widest(column.cells, graded)
    let whole = figure-at(index) or column.cells.any(cell => cell in data.tones)
    let least = calc.max(if whole { cells } else { widest(column.words, graded) }, widest(heading.split(" "), strong))
    (least, calc.max(least, cells), calc.max(cells, widest((heading,), strong)))
  })
  let (least, ..wishes) = range(3).map(stage => stages.map(each => each.at(stage)))
  let given = least
  for wished in wishes {
    let (wanted, left) = (wished.sum() - given.sum(), room - given.sum())
    if left > 0pt and wanted > 0pt {
      given = given.zip(wished).map(((has, wish)) => has + (wish - has) * calc.min(1, left / wanted))
    }
  }
  let scale = calc.min(1, room / least.sum())
  let wide = range(given.len()).sorted(key: index => if figure-at(index) { 0pt } else { stages.at(index).at(1) }).last()
  (scale, given.enumerate().map(((index, width)) => if index == wide { 1fr } else { width * scale }))
}

#let draw-table(block, width) = {
  set text(7.8pt)
  let count = block.columns.len()
  let figure-at(index) = block.figures.at(index, default: false)
  let gap = if count > 10 { 4.2pt } else if count > 7 { 5.5pt } else { 8pt }
  let cells = ()
  for (number, row) in block.rows.enumerate() {
    cells.push(table.hline(stroke: rule))
    let note = block.notes.at(number, default: "")
    // A cell of no width spans a row and its note, which keeps them on one page.
    cells.push(table.cell(rowspan: if note != "" { 2 } else { 1 }, breakable: false, inset: 0pt, none))
    cells += row.map(graded)
    if note != "" {
      cells.push(table.cell(colspan: count, align: left, inset: (left: 16pt, top: 1pt, bottom: 5pt), text(7.8pt, fill: faint, note)))
    }
  }
  context {
    let (scale, columns) = widths(block, figure-at, width - 2 * gap * count)
    set text(7.8pt * scale)
    table(
      columns: (0pt, ..columns.map(each => if each == 1fr { each } else { each + 2 * gap })),
      align: (x, y) => if x > 0 and figure-at(x - 1) { right } else { left },
      stroke: none,
      inset: (x: gap, y: 3.3pt),
      ..if block.header.len() > 0 {
        (table.header(table.cell(inset: 0pt, none), ..block.header.enumerate().map(((index, words)) => table.cell(fill: shade, align: bottom + if figure-at(index) { right } else { left }, strong(words)))),)
      },
      ..cells,
      table.hline(stroke: rule),
    )
  }
}

#let draw(it, width: 210mm - 2 * margin) = {
  if it.type == "Heading" {
    heading(level: it.level, it.text)
  } else if it.type == "Paragraph" {
    block(if it.small { text(7.8pt, fill: faint, it.text) } else { it.text })
  } else if it.type == "Bullets" {
    let lead(words) = text(weight: "bold", fill: if words.starts-with("■") { colour("bad") } else if words.starts-with("▲") { colour("warn") } else { rgb("#1c2430") }, words)
    let apart = it.items.any(((_, rest)) => rest.contains("\n"))
    let long = it.items.any(((words, _)) => words.len() > 45)
    grid(columns: (if apart { 23% } else if long { 35% } else { auto }, 1fr), column-gutter: 10pt, row-gutter: if apart { 11pt } else { 7pt }, ..it.items.map(((words, rest)) => (lead(words), rest)).flatten())
  } else if it.type == "Tiles" {
    grid(columns: (1fr,) * it.tiles.len(), gutter: 4pt, inset: (x: 2pt, y: 8pt), fill: shade, align: center,
      ..it.tiles.map(((figure, label, tone)) => [#text(19pt, weight: "bold", fill: colour(tone), figure) \ #text(7.5pt, label)]))
  } else if it.type == "Table" {
    block(breakable: it.rows.len() > 10 or it.notes.len() > 0, draw-table(it, width))
  } else if it.type == "Figure" {
    block(breakable: false, {
      image(bytes(it.svg), format: "svg", width: 96%)
      text(7.8pt, fill: faint, it.caption)
    })
  } else if it.type == "Sheet" {
    block(breakable: false, width: 100%, stroke: rule, radius: 3pt, inset: 8pt, above: 9pt, {
      set block(spacing: 7pt)
      grid(columns: (1fr, auto), gutter: 10pt, strong(it.title), graded(it.status))
      set text(8pt)
      for inner in it.blocks { draw(inner, width: width - 16pt) }
    })
  } else if it.type == "Signatures" {
    v(42pt)
    grid(columns: (1fr,) * it.roles.len(), gutter: 16pt, stroke: (top: 0.6pt), inset: (top: 4pt), ..it.roles.map(role => text(7.5pt, role + ": name, date and signature")))
  }
}

#text(21pt, weight: "bold", doc.title)

#text(11pt, doc.subtitle)

#let first-section = doc.blocks.position(it => it.type == "Heading" and it.level == 1)
#for (number, it) in doc.blocks.enumerate() {
  if number == first-section and number > 0 {
    heading(level: 2, outlined: false)[Contents]
    outline(title: none, depth: 1)
  }
  let leads-in = it.type == "Paragraph" and (it.text.ends-with(":") or doc.blocks.at(number + 1, default: it).type in ("Figure", "Sheet"))
  if leads-in { block(sticky: true, draw(it)) } else { draw(it) }
}
