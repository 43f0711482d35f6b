// Command ofec measures the curves of docs/ofec.md. It prints the points as Markdown, and draws the figure:
//
//	go run ./bench/ofec [-stretches N] [-state DIR] docs/ofec.svg
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/decoders"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/files/output"
	"github.com/sisometer/sisometer/internal/present/plots"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/turbo"
)

// curve is a decoder, the pre-FEC BER at which its points start, and its share of the stretches.
type curve struct {
	decoder string
	scaling turbo.Scaling
	start   float64
	share   float64
}

var curves = []curve{
	{"chase:6", turbo.Schedule("tuned", []gmi.Params{{Delta: 0.37, Gamma: 0.7}, {Delta: 0.45, Gamma: 1.5}, {Delta: 0.58, Gamma: 8.5}}), 0.022, 1},
	{"so-scl:16", turbo.Constant(0.8), 0.011, 0.1},
	{"chase-adjoint:4", turbo.Constant(1), 0.0225, 1},
	{"chase-adjoint:6", turbo.Constant(1), 0.0245, 1},
	{"chase-adjoint:8", turbo.Constant(1), 0.0255, 0.5},
	{"bcjr", turbo.Constant(1), 0.0265, 0.2},
}

func main() {
	stretches, state := flag.Float64("stretches", 20, "the most stretches at a point"), flag.String("state", "", "a folder in which to save the work")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: ofec [-stretches N] [-state DIR] PLOT.svg")
	}
	panel := plots.Panel{X: plots.Axis{Label: "Pre-FEC BER"}, Y: plots.Axis{Label: "BER", Log: true}}
	lowest := 1.0
	fmt.Println("| Decoder | Pre-FEC BER | BER | 95% interval | Bits |\n|---|--:|--:|--:|--:|")
	for _, c := range curves {
		points, err := c.measure(mc.Plan{Frames: int64(math.Ceil(*stretches * c.share)), Errors: 12, Options: mc.Options{Seed: 1, StateDir: *state}})
		if err != nil {
			log.Fatal(err)
		}
		for _, p := range points {
			lowest = min(lowest, p.Y)
		}
		panel.Series = append(panel.Series, plots.Series{Name: c.decoder, Style: plots.StyleOf(c.decoder), Points: points})
	}
	rate := turbo.OFEC().Rate()
	for dash, mark := range []struct {
		name string
		x    float64
	}{{"the standard's point", 0.02}, {"capacity", channel.AWGN{EbN0: channel.Limit(rate), Rate: rate}.ErrorRate()}} {
		panel.Series = append(panel.Series, plots.Series{Name: mark.name, Kind: plots.Reference, Dash: dash, Points: []plots.Point{plots.At(mark.x, lowest), plots.At(mark.x, 0.02)}})
	}
	figure := plots.Figure{Title: "OFEC with three iterations", Panels: []plots.Panel{panel}}
	if err := output.Stream(flag.Arg(0), func(w io.Writer) error { return figure.Write(w, "svg") }); err != nil {
		log.Fatal(err)
	}
}

// measure walks down the waterfall, until a point has errors in fewer than 6 stretches.
func (c curve) measure(plan mc.Plan) (points []plots.Point, err error) {
	specs, err := decoders.Parse(c.decoder)
	for x, s := c.start, turbo.OFEC(); err == nil; x -= 0.0005 {
		plan.EbN0 = []float64{math.Round(1e9*channel.Solve(nil, s.Rate(), func(ch channel.Channel) bool { return ch.ErrorRate() <= x })) / 1e9}
		rows, err := turbo.SimulateStream(context.Background(), s, []turbo.Decoder{{Spec: specs[0], Scaling: c.scaling}}, turbo.StreamSettings{}, plan)
		if err != nil {
			return nil, err
		}
		ber := rows[0].BER
		fmt.Printf("| `%s` | %.4f | %.1e | %.1e to %.1e | %.1e |\n", c.decoder, x, ber.Value, ber.Lo, ber.Hi, float64(rows[0].Bits))
		if ber.Value > 0 {
			points = append(points, plots.Point{X: x, Y: ber.Value, Lo: ber.Lo, Hi: ber.Hi})
		}
		if rows[0].Failed < 6 {
			break
		}
	}
	return points, err
}
