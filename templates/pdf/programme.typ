#import "page.typ": *
#show: document-of.with("Programa de mantenimiento " + str(data.year), flipped: true)

#let looks = (
  done: ("✓ ", rgb("#e3f2ea")), late: ("✓* ", rgb("#fff2d9")),
  planned: ("", rgb("#e6effb")), overdue: ("! ", rgb("#fdebe9")),
)
#let tag(state, body) = box(fill: looks.at(state).at(1), inset: (x: 3pt, y: 2pt), radius: 2pt, looks.at(state).at(0) + body)

= Programa de mantenimiento del SRV, #data.year
#small[NOM-004-ASEA-2017, 9.1. Cada casilla indica el día.]
#h(1fr) #tag("done", "hecho") #tag("late", "hecho fuera de plazo") #tag("planned", "programado") #tag("overdue", "vencido")
#set text(size: 7.5pt)
#table(
  columns: (5.5fr,) + (1fr,) * 12, inset: (x: 3pt, y: 3pt), stroke: rule,
  align: (x, y) => horizon + if x == 0 { left } else { center },
  fill: (x, y) => if y == 0 { rgb("#eef1f6") },
  table.header(.."Actividad Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic".split().map(strong)),
  ..for each in data.lines {
    ([#each.label #small(each.detail)],)
    each.months.map(cell => cell.map(pair => tag(..pair)).join(linebreak()))
  },
)
#lines-to-sign([Elaboró: nombre y firma], [Autorizó: nombre y firma], [Fecha])
