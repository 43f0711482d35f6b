package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
	"github.com/sisometer/sisometer/validate"
)

const (
	// screenedBits is as many bits as a validation's diagnosis reads.
	screenedBits = 1 << 13
	// maxScreenedChecks is the most parity checks for which exact APP takes no time to speak of.
	maxScreenedChecks = 17
)

// misreadings are the mistakes that no decoder makes on purpose, unlike scaling or clipping.
var misreadings = []validate.Mistake{
	validate.OppositeSign, validate.BitReversed, validate.Reversed, validate.APPAsExtrinsic, validate.BitsAsLLRs, validate.Probabilities,
}

// screen validates the user's own decoders on a few frames of the run's channel, and warns of any
// misreading. Those give plausible numbers, and the run may take hours. It returns the warnings as notes.
func (e *experiment) screen(ctx context.Context, points []float64) (notes []string) {
	c := e.reported.Code
	own := slices.DeleteFunc(slices.Clone(e.reported.Decoders), func(s siso.Spec) bool {
		return !strings.HasPrefix(s.Name, "exec:") && !strings.HasPrefix(s.Name, "python:")
	})
	if !e.screened || e.dry || e.merge || len(own) == 0 || c.N()-c.K() > maxScreenedChecks {
		return nil
	}
	if len(points) == 0 {
		points = []float64{channel.LimitOf(e.link.model, c.Rate())}
	}
	plan := mc.Plan{
		EbN0: points[:1], Channel: e.link.model, Quantizer: e.link.quantizers.orNone()[0], Frames: int64(screenedBits / c.N()),
		Options: mc.Options{Seed: e.seed, Workers: 1},
	}
	reports, _ := validate.Decoders(ctx, c, own, plan) // the run itself meets any failure, and reports it with its own frames
	for _, r := range reports {
		for _, f := range r.Findings {
			if slices.Contains(misreadings, f.Mistake) {
				message := fmt.Sprintf("%s may have a mistake that would make its results wrong: %s; analyze validate says more", r.Decoder, f.Mistake)
				e.warn(message)
				notes = append(notes, "CAUTION: "+message)
			}
		}
	}
	return notes
}
