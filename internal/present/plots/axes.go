package plots

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// apply sets up an axis that shows the given values.
func (a Axis) apply(axis *plot.Axis, values []float64) {
	axis.Padding, axis.Tick.Label.Font.Size, axis.Tick.Length = 0, fontSize-1, 4
	if len(values) == 0 {
		values = []float64{0.1, 1}
	}
	low, high := slices.Min(values), slices.Max(values)
	if !a.Log {
		room := 0.04 * (high - low)
		if room <= 1e-9*math.Abs(high) {
			room = max(0.1*math.Abs(high), 0.1)
		}
		axis.Min, axis.Max, axis.Tick.Marker = low-room, high+room, plot.TickerFunc(roundTicks)
		return
	}
	first, last := math.Floor(math.Log10(low)+1e-9), math.Ceil(math.Log10(high)-1e-9)
	axis.Min, axis.Max = math.Pow(10, min(first, last-1)), math.Pow(10, last)*1.25
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decadeTicks)
	axis.Tick.Label.Handler = superscripts{axis.Tick.Label.Handler}
}

// roundTicks marks multiples of 1, 2, 2.5 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	unit := math.Pow(10, math.Floor(math.Log10((high-low)/7)))
	steps := []float64{1, 2, 2.5, 5, 10, 20}
	step := unit * steps[slices.IndexFunc(steps, func(s float64) bool { return (high-low)/(s*unit) <= 7 })]
	for i := math.Ceil(low / step); i*step <= high && len(ticks) < 10; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(i*step+0, 'g', 10, 64)})
	}
	return ticks
}

func decadeTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Round(math.Log10(low))), int(math.Floor(math.Log10(high)))
	every := (last-first)/11 + 1
	for e := first; e <= last; e++ {
		if e%every == 0 {
			ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: "10^" + strconv.Itoa(e)})
		}
		for m := 2.0; m < 10 && e < last && every == 1; m++ {
			ticks = append(ticks, plot.Tick{Value: m * math.Pow10(e)})
		}
	}
	return ticks
}

// superscripts sets what follows a ^ as an exponent.
type superscripts struct{ text.Handler }

func (h superscripts) Box(s string, f font.Font) (width, height, depth vg.Length) {
	return h.Handler.Box(strings.Replace(s, "^", "", 1), f)
}

func (h superscripts) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	base, exponent, _ := strings.Cut(s, "^")
	at.X += vg.Length(style.XAlign) * style.Width(s)
	style.Handler, style.XAlign = h.Handler, text.XLeft
	h.Handler.Draw(c, base, style, at)
	at = at.Add(vg.Point{X: style.Width(base), Y: style.Font.Size * vg.Length(0.42+0.28*style.YAlign)})
	style.Font.Size *= 0.75
	h.Handler.Draw(c, exponent, style, at)
}
