package plots

import (
	"hash/fnv"
	"image/color"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// Style is a colour and a marker. The markers are open, so that curves which coincide all show.
type Style struct{ colour, marker int }

// The palette starts with Okabe and Ito's colours, and goes on mostly with Tol's.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 0, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255},
	{136, 34, 85, 255}, {153, 153, 51, 255}, {51, 34, 136, 255}, {68, 170, 153, 255}, {140, 81, 10, 255},
	{170, 68, 153, 255}, {17, 119, 51, 255}, {238, 51, 119, 255},
}

// marker is a regular polygon or, with spokes, the lines from its centre to its corners.
type marker struct {
	corners     int
	turn, scale float64
	spokes      bool
	pgf         string
}

var markers = []marker{
	{20, 0, 1.1, false, "o"}, {4, 0.5, 1.3, false, "square"}, {3, 0, 1.45, false, "triangle"}, {4, 0, 1.4, false, "diamond"},
	{3, 0.5, 1.45, false, "triangle, mark options={solid,rotate=180}"}, {5, 0, 1.2, false, "pentagon"},
	{3, 0.75, 1.45, false, "triangle, mark options={solid,rotate=270}"}, {3, 0.25, 1.45, false, "triangle, mark options={solid,rotate=90}"},
	{4, 0.5, 1.4, true, "x"}, {4, 0, 1.4, true, "+"},
}

// polygons is the number of markers that are polygons, and builtIn the number of colours that families have.
const polygons, builtIn = 8, 12

// families has the style of each built-in decoder with L = 4 or P = 6.
var families = map[string]Style{
	"so-scl": {0, 0}, "list-max": {1, 2}, "bcjr": {2, 8}, "list-sum": {3, 4}, "scl": {4, 3}, "adjoint": {5, 1}, "forney": {6, 5},
	"chase": {7, 2}, "exact": {8, 6}, "max-log": {9, 9}, "chase-adjoint": {10, 1}, "chase-finite": {11, 4},
}

// Nth returns a style for the i-th of some series that are not decoders.
func Nth(i int) Style { return Style{i % len(palette), i % polygons} }

// StyleOf returns the style that a decoder has in every figure. A built-in family has a colour, and its
// parameter picks the marker. Any other name picks among the colours that are left.
func StyleOf(decoder string) Style {
	family, parameter, _ := strings.Cut(decoder, ":")
	style, known := families[family]
	n, err := strconv.Atoi(parameter)
	switch {
	case !known || err != nil && parameter != "" || n < 0:
		hash := fnv.New32a()
		_, _ = hash.Write([]byte(decoder)) // a hash takes anything
		return Style{builtIn + int(hash.Sum32()>>8)%(len(palette)-builtIn), int(hash.Sum32()>>16) % polygons}
	case parameter == "":
	case strings.HasPrefix(family, "chase"):
		style.marker = (style.marker + n + polygons - 6) % polygons
	case n&(n-1) == 0:
		style.marker = (style.marker + bits.Len(uint(n)) + polygons - 3) % polygons
	default:
		style.marker = (style.marker + n + 1) % polygons
	}
	return style
}

// Styles hands out the styles of one figure. The zero value is ready.
type Styles struct {
	curves []string
	styles []Style
}

// Of returns the style of a curve: its decoder's or, if another curve has that, its marker in a colour
// that the figure has not used.
func (s *Styles) Of(curve, decoder string) Style {
	if at := slices.Index(s.curves, curve); at >= 0 {
		return s.styles[at]
	}
	style := StyleOf(decoder)
	if slices.Contains(s.styles, style) {
		style = s.spare(style)
	}
	s.curves, s.styles = append(s.curves, curve), append(s.styles, style)
	return style
}

// spareColours has the colours in the order in which curves borrow them: those of the common decoders last.
var spareColours = []int{14, 13, 6, 11, 9, 8, 12, 7, 10, 5, 4, 3, 1, 0, 2}

func (s *Styles) spare(style Style) Style {
	for _, style.colour = range spareColours {
		if !slices.ContainsFunc(s.styles, func(used Style) bool { return used.colour == style.colour }) {
			return style
		}
	}
	for i := 0; i < len(palette)*polygons && slices.Contains(s.styles, style); i++ {
		style = Nth(i)
	}
	return style
}

func (s Series) colour() color.RGBA {
	switch s.Kind {
	case Reference:
		return color.RGBA{110, 110, 110, 255}
	case Key:
		return color.RGBA{A: 255}
	}
	return palette[s.Style.colour]
}
