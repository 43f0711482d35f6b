package plots

import (
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas holds each text to the width that it was laid out with, so that
// labels do not collide in a viewer that lacks the font.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(f font.Face, at vg.Point, s string) {
	c.widths = append(c.widths, f.Width(s))
	c.Canvas.FillString(f, at, s)
}

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var drawn strings.Builder
	if _, err := c.Canvas.WriteTo(&drawn); err != nil {
		return 0, err
	}
	// Labels are escaped, so they cannot hold the start of an element.
	parts := strings.Split(drawn.String(), "<text ")
	for i, width := range c.widths {
		rest := strings.Replace(parts[i+1], "Liberation Serif;", "Liberation Serif,Times New Roman,Times,serif;", 1)
		parts[i+1] = fmt.Sprintf(`<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, width.Points(), rest)
	}
	n, err := io.WriteString(w, strings.Join(parts, ""))
	return int64(n), err
}
