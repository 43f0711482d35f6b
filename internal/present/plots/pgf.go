package plots

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sisometer/sisometer/internal/present/quote"
)

var (
	pgfMarks  = []string{"*", "square*", "triangle*", "diamond*", "triangle*,mark options={solid,rotate=180}", "pentagon*", "halfcircle*", "halfsquare*"}
	pgfDashes = []string{"solid", "dashed", "densely dotted", "dashdotted"}
)

func (f Figure) writePGF(w io.Writer) error {
	var body strings.Builder
	body.WriteString("% The document needs \\usepackage{pgfplots}.\n")
	for _, p := range f.Panels {
		fmt.Fprintf(&body, "\\begin{tikzpicture}\n\\begin{axis}[width=8.8cm, height=7.5cm, grid=major, font=\\footnotesize,\n"+
			"  title={%s}, title style={text width=8cm, align=center},\n  xlabel={%s}, xmode=%s, ylabel={%s}, ymode=%s,\n"+
			"  legend cell align=left, legend style={at={(0.5,-0.2)}, anchor=north, draw=none}]\n",
			quote.LaTeX(f.Title), quote.LaTeX(p.X.Label), p.X.mode(), quote.LaTeX(p.Y.Label), p.Y.mode())
		for _, s := range p.Series {
			points, bounds := p.split(s)
			s.writePGF(&body, points, bounds)
		}
		body.WriteString("\\end{axis}\n\\end{tikzpicture}\n")
	}
	_, err := io.WriteString(w, quote.LaTeXFile("\\usepackage[margin=10mm]{geometry}\n\\usepackage{pgfplots}\\pgfplotsset{compat=1.15}\\parindent=0pt", body.String()))
	return err
}

func (a Axis) mode() string {
	if a.Log {
		return "log"
	}
	return "normal"
}

func (s Series) writePGF(w *strings.Builder, points, bounds []Point) {
	c, mark := s.colour(), pgfMarks[s.Style%len(pgfMarks)]
	colour := fmt.Sprintf("color={rgb,255:red,%d;green,%d;blue,%d}", c.R, c.G, c.B)
	options := pgfDashes[s.Dash%len(pgfDashes)] + ", mark options=solid, " + map[Kind]string{
		Curve:     "mark size=1.6pt, mark=" + mark,
		Trace:     fmt.Sprintf("mark size=1.6pt, mark repeat=%d, mark=%s", s.markerEvery(), mark),
		Cloud:     "only marks, mark size=0.4pt, mark=*",
		Reference: "no marks",
		Published: "only marks, mark size=3.4pt, mark=" + strings.Replace(mark, "*", "", 1),
	}[s.Kind]
	if strings.HasSuffix(options, "mark=") {
		options += "o"
	}
	if s.Name == "" {
		options += ", forget plot"
	}
	if len(points) > 0 {
		if s.Kind == Curve {
			options += ", error bars/.cd, y dir=both, y explicit, error bar style=solid"
		}
		fmt.Fprintf(w, "\\addplot[%s, %s] coordinates {\n", colour, options)
		for _, p := range points {
			if fmt.Fprintf(w, "  (%.8g, %.8g)", p.X, p.Y); !math.IsNaN(p.Lo) {
				fmt.Fprintf(w, " += (0, %.4g) -= (0, %.4g)", p.Hi-p.Y, min(p.Y-p.Lo, 0.999*math.Abs(p.Y)+max(0, -p.Lo)))
			}
			w.WriteString("\n")
		}
		w.WriteString("};\n")
		if s.Name != "" {
			fmt.Fprintf(w, "\\addlegendentry{%s}\n", quote.LaTeX(s.Name))
		}
	}
	for _, b := range bounds {
		fmt.Fprintf(w, "\\addplot[%s, forget plot, |->] coordinates {(%.8g, %.8g) (%.8g, %.8g)}; %% no error seen: an upper bound\n", colour, b.X, b.Y, b.X, b.Y/3)
	}
}
