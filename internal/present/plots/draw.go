package plots

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sisometer/sisometer/internal/present/quote"
)

const (
	fontSize     = 10
	panelHeight  = 3.5 * vg.Inch
	legendLine   = vg.Length(13)
	legendSample = vg.Length(28)
	margin       = vg.Length(8)
)

// spelled names the letters that a PDF's fonts lack, so all formats read alike.
var spelled = strings.NewReplacer("δ", "delta", "γ", "gamma", "ε", "epsilon", "−", "-")

func label(s string) string { return spelled.Replace(quote.Line(s)) }

func (f Figure) draw(w io.Writer, format string) error {
	style := plot.New().Legend.TextStyle
	style.Font.Size, style.YAlign = fontSize-1, draw.YCenter
	entries, column := f.legend(), vg.Length(0)
	for _, s := range entries {
		column = max(column, style.Width(label(s.Name))+legendSample+2*margin)
	}
	title := style
	title.Font.Size, title.XAlign, title.YAlign = fontSize, draw.XCenter, draw.YTop
	width := max(vg.Inch*(1.7+3.3*vg.Length(len(f.Panels))), column+2*margin, title.Width(label(f.Title))+2*margin)
	columns := max(min(int((width-2*margin)/max(column, 1)), len(entries)), 1)
	lines := (len(entries) + columns - 1) / columns
	columns = (len(entries) + lines - 1) / max(lines, 1) // those that are filled
	footer, header := vg.Length(lines)*legendLine+margin, 2*legendLine

	var canvas vg.CanvasWriterTo
	switch height := panelHeight + header + footer; format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
	case "pdf":
		canvas = vgpdf.New(width, height)
	default:
		canvas = &svgCanvas{Canvas: vgsvg.New(width, height)}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page.FillText(title, vg.Point{X: width / 2, Y: page.Max.Y - margin}, label(f.Title))
	tiles := draw.Tiles{Rows: 1, Cols: len(f.Panels), PadX: 2 * margin, PadLeft: margin, PadRight: 1.5 * margin, PadTop: header, PadBottom: footer + margin/2}
	for i, panel := range f.Panels {
		panel.draw(tiles.At(page, i, 0))
	}
	left := (width-vg.Length(columns)*column)/2 + margin
	for i, s := range entries {
		at := vg.Point{X: left + vg.Length(i/lines)*column, Y: footer - (vg.Length(i%lines)+0.5)*legendLine}
		if s.hasLine() {
			page.StrokeLine2(s.line(), at.X, at.Y, at.X+legendSample, at.Y)
		}
		s.mark(&page, vg.Point{X: at.X + legendSample/2, Y: at.Y})
		page.FillText(style, vg.Point{X: at.X + legendSample + margin/2, Y: at.Y + 1}, label(s.Name))
	}
	_, err := canvas.WriteTo(w)
	return err
}

// legend returns the first series of each name.
func (f Figure) legend() (entries []Series) {
	for _, p := range f.Panels {
		for _, s := range p.Series {
			if s.Name != "" && !slices.ContainsFunc(entries, func(e Series) bool { return e.Name == s.Name }) {
				entries = append(entries, s)
			}
		}
	}
	return entries
}

func (p Panel) draw(c draw.Canvas) {
	out := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	out.Add(grid, panelPlotter{p})
	var xs, ys []float64
	for _, s := range p.Series {
		points, bounds := p.split(s)
		for _, point := range points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
			if !math.IsNaN(point.Lo) {
				ys = append(ys, point.Lo, point.Hi)
			}
		}
		for _, bound := range bounds { // with room for its arrow
			xs, ys = append(xs, bound.X), append(ys, bound.Y, bound.Y/3)
		}
	}
	p.X.apply(&out.X, xs)
	p.Y.apply(&out.Y, ys)
	// The labels are set here, since on a log axis gonum pads for them in the wrong place.
	inner := draw.Crop(c, legendLine+2, 0, legendLine+2, 0)
	out.Draw(inner)
	style, centre := out.X.Label.TextStyle, out.DataCanvas(inner)
	style.Font.Size, style.XAlign, style.YAlign = fontSize, draw.XCenter, draw.YBottom
	c.FillText(style, vg.Point{X: centre.Center().X, Y: c.Min.Y + 2}, label(p.X.Label))
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X - 2, Y: centre.Center().Y}, label(p.Y.Label))
}

// panelPlotter draws a panel's series, the published ones and references first.
type panelPlotter struct{ Panel }

func (p panelPlotter) Plot(c draw.Canvas, axes *plot.Plot) {
	x, y := axes.Transforms(&c)
	for _, background := range []bool{true, false} {
		for _, s := range p.Series {
			if (s.Kind == Reference || s.Kind == Published) == background {
				points, bounds := p.split(s)
				s.draw(&c, points, bounds, x, y)
			}
		}
	}
	c.StrokeLines(draw.LineStyle{Color: color.Black, Width: 0.5}, []vg.Point{c.Min, {X: c.Min.X, Y: c.Max.Y}, c.Max, {X: c.Max.X, Y: c.Min.Y}, c.Min})
}

func (s Series) draw(c *draw.Canvas, points, bounds []Point, x, y func(float64) vg.Length) {
	thin := draw.LineStyle{Color: s.colour(), Width: 0.6}
	path := make([]vg.Point, len(points))
	for i, p := range points {
		path[i] = vg.Point{X: x(p.X), Y: y(p.Y)}
	}
	if s.hasLine() && len(path) > 1 {
		c.StrokeLines(s.line(), path)
	}
	for i, p := range points {
		if at := path[i].X; !math.IsNaN(p.Lo) && y(p.Hi)-y(p.Lo) > 3 {
			c.StrokeLine2(thin, at, y(p.Lo), at, y(p.Hi))
			c.StrokeLine2(thin, at-2, y(p.Lo), at+2, y(p.Lo))
			c.StrokeLine2(thin, at-2, y(p.Hi), at+2, y(p.Hi))
		}
		if (len(points)-1-i)%s.markerEvery() == 0 {
			s.mark(c, path[i])
		}
	}
	for _, b := range bounds { // a bar, and an arrow down from it
		top, tip := vg.Point{X: x(b.X), Y: y(b.Y)}, y(b.Y)-9
		c.StrokeLine2(thin, top.X-4, top.Y, top.X+4, top.Y)
		c.StrokeLine2(thin, top.X, top.Y, top.X, tip+3)
		c.FillPolygon(s.colour(), []vg.Point{{X: top.X - 2.2, Y: tip + 4}, {X: top.X + 2.2, Y: tip + 4}, {X: top.X, Y: tip}})
	}
}

func (s Series) hasLine() bool { return s.Kind != Cloud && s.Kind != Published }

func (s Series) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.colour(), Width: 1.1, Dashes: [][]vg.Length{nil, {5, 2.5}, {1.2, 2}, {6, 2, 1.2, 2}}[s.Dash%4]}
	if s.Kind == Reference {
		line.Width = 0.7
	}
	return line
}

// markers are regular polygons: their corners, their turn, and their size.
var markers = []struct {
	corners     int
	turn, scale float64
}{{20, 0, 1}, {4, 0.5, 1.25}, {3, 0, 1.4}, {4, 0, 1.3}, {3, 0.5, 1.4}, {5, 0, 1.15}, {3, 0.25, 1.4}, {3, 0.75, 1.4}}

func (s Series) mark(c *draw.Canvas, at vg.Point) {
	if s.Kind == Reference {
		return
	}
	m, radius := markers[s.Style%len(markers)], map[Kind]float64{Curve: 2.1, Trace: 2.1, Cloud: 0.9, Published: 4}[s.Kind]
	outline := make([]vg.Point, m.corners+1)
	for i := range outline {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + m.turn) / float64(m.corners))
		outline[i] = at.Add(vg.Point{X: vg.Length(radius * m.scale * sin), Y: vg.Length(radius * m.scale * cos)})
	}
	if s.Kind == Published {
		c.StrokeLines(draw.LineStyle{Color: s.colour(), Width: 0.6}, outline)
	} else {
		c.FillPolygon(s.colour(), outline)
	}
}
