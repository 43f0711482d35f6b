// Package plots draws figures as SVG, PNG and PDF, or exports them to pgfplots.
package plots

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
)

// Figure is one or more panels, side by side, with a common legend.
type Figure struct {
	Title  string
	Panels []Panel
}

// Panel is one pair of axes.
type Panel struct {
	X, Y   Axis
	Series []Series
}

// Axis describes one axis.
type Axis struct {
	Label string
	Log   bool
}

// Kind is the way a series is drawn.
type Kind int

// The kinds.
const (
	Curve     Kind = iota // a line, with markers and intervals
	Trace                 // a line through many points, with few markers
	Cloud                 // small dots
	Reference             // a thin grey line
	Published             // large open markers
)

// Series is a set of points. Its Style picks a colour and a marker, which go
// together so that either tells series apart, and Dash picks a pattern of line.
type Series struct {
	Name        string
	Kind        Kind
	Style, Dash int
	Points      []Point
}

// Point is a value with its interval, which may be NaN. On a log axis, a value of
// zero is drawn as its upper bound.
type Point struct{ X, Y, Lo, Hi float64 }

// At returns a point with no interval.
func At(x, y float64) Point { return Point{x, y, math.NaN(), math.NaN()} }

// The palette is Okabe and Ito's, ordered so that neighbours differ in grey too.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 0, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255},
}

func (s Series) colour() color.RGBA {
	if s.Kind == Reference {
		return color.RGBA{110, 110, 110, 255}
	}
	return palette[s.Style%len(palette)]
}

// markerEvery returns the step between the points that get a marker.
func (s Series) markerEvery() int {
	if s.Kind == Trace {
		return max(len(s.Points)/8, 1)
	}
	return 1
}

func (a Axis) shows(x float64) bool { return math.Abs(x) < 1e300 && (!a.Log || x > 1e-300) }

// split returns the points that can be drawn, and the bounds of those that are zero.
func (p Panel) split(s Series) (points, bounds []Point) {
	for _, point := range s.Points {
		switch {
		case !p.X.shows(point.X):
		case p.Y.shows(point.Y):
			if !p.Y.shows(point.Lo) || !p.Y.shows(point.Hi) {
				point = At(point.X, point.Y)
			}
			points = append(points, point)
		case point.Y == 0 && p.Y.shows(point.Hi):
			bounds = append(bounds, At(point.X, point.Hi))
		}
	}
	return points, bounds
}

// Formats are the endings of the files that Write can make.
var Formats = []string{"svg", "png", "pdf", "tex"}

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if !slices.Contains(Formats, format) {
		return "", fmt.Errorf("cannot tell the kind of plot from %q; end the name in .svg, .png, .pdf or, for pgfplots, .tex", path)
	}
	return format, nil
}

// Write writes the figure in one of the [Formats].
func (f Figure) Write(w io.Writer, format string) error {
	if len(f.Panels) == 0 {
		f.Panels = []Panel{{}}
	}
	if format == "tex" {
		return f.writePGF(w)
	}
	return f.draw(w, format)
}
