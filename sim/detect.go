package sim

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/rig"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/scl"
	"github.com/sisometer/sisometer/internal/source"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

// DetectRow has the error rates of a decoder that may answer with an erasure.
type DetectRow struct {
	Point
	// Rate is that of the code that was sent.
	Rate float64
	// BLER counts erasures and undetected errors, and UER the latter alone.
	// MDR is their ratio, UER/BLER.
	BLER, UER, MDR          mc.Estimate
	FrameErrors, Undetected int64
}

// Detect measures generalized decoding: a decision is accepted if its estimated
// probability of being wrong is below epsilon. The decoders are those of
// [Calibrate]. The plan's Errors counts undetected errors.
func Detect(ctx context.Context, c *code.Code, decoders []siso.Spec, epsilon float64, plan mc.Plan) ([]DetectRow, error) {
	if !(epsilon > 0 && epsilon <= 1) {
		return nil, fmt.Errorf("epsilon %v is impossible; use a probability above 0 and up to 1", epsilon)
	}
	return detect(ctx, rig.Sweep{
		Experiment: runner.Experiment{Kind: "detect", Code: c, Decoders: decoders, Settings: fmt.Sprint("epsilon ", epsilon)},
		Plan:       plan, Sent: c, Prepare: func(b *bank.Bank) error { return b.PrepareBlocks(false) },
	}, func(r *rig.Rig, decoder int, answer func(int, gf2.Vec)) error {
		decisions, _, err := bank.Blocks(r.Bank, decoder, r.LLR)
		for f, d := range decisions {
			if d.Wrong >= epsilon && epsilon < 1 {
				d.Word = nil
			}
			answer(f, d.Word)
		}
		return err
	})
}

// DetectCRC measures CRC-aided list decoding: the answer is the best word of the
// final list that passes the CRC, or an erasure if none does. The CRC is in
// Koopman's notation, so 0x30 is x⁶+x⁵+1. Its r bits take the last r unfrozen
// positions of inner, which leaves K−r for the message. The plan's Errors counts
// undetected errors.
func DetectCRC(ctx context.Context, inner *code.Code, decoders []siso.Spec, crc uint64, plan mc.Plan) ([]DetectRow, error) {
	outer, err := withCRC(inner, crc)
	if err != nil {
		return nil, err
	}
	checker := source.NewChecker(outer)
	return detect(ctx, rig.Sweep{
		Experiment: runner.Experiment{Kind: "detect", Code: inner, Decoders: decoders, Settings: fmt.Sprintf("crc %#x", crc)},
		Plan:       plan, Sent: outer,
		Prepare: func(b *bank.Bank) error {
			for d, spec := range decoders {
				if _, listed := b.Decoder(d).(bank.Listed); !listed {
					return fmt.Errorf("decoder %s keeps no list to check a CRC on; use scl:L", spec.Name)
				}
			}
			return nil
		},
	}, func(r *rig.Rig, decoder int, answer func(int, gf2.Vec)) error {
		list, err := scl.DecodeList(r.Decoder(decoder).(bank.Listed).Search, r.LLR)
		for f := 0; err == nil && f < len(r.LLR)/inner.N(); f++ {
			var best gf2.Vec
			weight := -1.0
			for path, w := range list.Weights(f) {
				if w > weight && checker.Accepts(list.Word(f, path)) {
					best, weight = list.Word(f, path), w
				}
			}
			answer(f, best)
		}
		return err
	})
}

// RoomForCRC returns the inner code that carries c's message and a CRC. For the
// code 5g:N,K or d5g:N,K that is the one with r more positions. Any other
// code is its own inner code, and gives up r message bits.
func RoomForCRC(c *code.Code, crc uint64) (*code.Code, error) {
	family, _, _ := strings.Cut(c.Name(), ":")
	named, err := code.Parse(c.Name())
	if k := c.K() + bits.Len64(crc); (family == "5g" || family == "d5g") && err == nil && named.Fingerprint() == c.Fingerprint() {
		if k > c.N() {
			return nil, fmt.Errorf("%s has no room for the %d bits of CRC %#x; use a smaller K or CRC", c.Name(), bits.Len64(crc), crc)
		}
		return code.Parse(fmt.Sprintf("%s:%d,%d", family, c.N(), k))
	}
	return c, nil
}

// withCRC returns the subcode whose messages end in a CRC of their other bits.
func withCRC(inner *code.Code, koopman uint64) (*code.Code, error) {
	r := bits.Len64(koopman)
	k := inner.K() - r
	if r < 1 || r > 32 || k < 1 {
		return nil, fmt.Errorf("CRC %#x has %d bits; use one of 1 to 32 bits that leaves a message in the %d of %s", koopman, r, inner.K(), inner.Name())
	}
	// Message bit i contributes x^(r+k−1−i) modulo the polynomial.
	polynomial := koopman<<1 | 1
	remainder, rows := polynomial^1<<r, make([][]byte, k)
	for i := k - 1; i >= 0; i-- {
		message := make([]byte, inner.K())
		message[i] = 1
		for j := range r {
			message[k+j] = byte(remainder >> (r - 1 - j) & 1)
		}
		var err error
		if rows[i], err = inner.Encode(message); err != nil {
			return nil, err
		}
		if remainder <<= 1; remainder>>r != 0 {
			remainder ^= polynomial
		}
	}
	return code.FromGenerator(inner.Name(), rows)
}

// detect runs a sweep in which decide answers for each frame of a batch, with a
// word or with nil for an erasure.
func detect(ctx context.Context, sweep rig.Sweep, decide func(r *rig.Rig, decoder int, answer func(frame int, word gf2.Vec)) error) (rows []DetectRow, err error) {
	const erased, undetected, size = 0, 1, 2
	plan, decoders, rate := sweep.Plan, sweep.Decoders, sweep.Sent.Rate()
	err = sweep.Run(ctx, func(s *runner.Session, pool *rig.Pool, i int) error {
		p := runner.NewPoint(plan, i, sweep.Code.N())
		p.Size, p.ErrorCounts = len(decoders)*size, strided(len(decoders), size, undetected)
		p.Work = rig.Work(pool, channel.AWGN{EbN0: plan.EbN0[i], Rate: rate}, plan.Seed, func(r *rig.Rig, _ int64, out *runner.Sums) (err error) {
			for d := 0; d < len(decoders) && err == nil; d++ {
				err = decide(r, d, func(frame int, word gf2.Vec) {
					if word == nil {
						out.Values[d*size+erased]++
					} else if !slices.Equal(word, r.Word(frame)) {
						out.Values[d*size+undetected]++
					}
				})
			}
			return err
		})
		sums, err := s.Run(ctx, p)
		for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
			missed, frames := sums.Values[d*size+undetected], float64(sums.Frames)
			all := missed + sums.Values[d*size+erased]
			rows = append(rows, DetectRow{
				Point: Point{decoders[d].Name, plan.EbN0[i], sums.Frames}, Rate: rate, FrameErrors: int64(all), Undetected: int64(missed),
				BLER: stats.Proportion(all, frames), UER: stats.Proportion(missed, frames), MDR: stats.Proportion(missed, all),
			})
		}
		return err
	})
	return rows, err
}
