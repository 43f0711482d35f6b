package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
)

// BER reports error rates.
func BER(s Subject, results []sim.BERRow) *Report {
	c := s.Code
	r := newReport("ber", s, c.Rate())
	about := r.about(c.Name(), c.Rate())
	for _, x := range results {
		r.add(x.Point, c.Rate(), tables.Estimate("ber", x.BER), tables.Estimate("bler", x.BLER),
			tables.Row{tables.Int("bit_errors", x.BitErrors), tables.Int("frame_errors", x.FrameErrors)},
			differenceFields(x.Decoder, x.Baseline, difference{"ber", x.BERDiff}, difference{"bler", x.BLERDiff}))
	}
	r.Grids = append(r.withDifference("BER of "+about, "BER", "ber"), r.withDifference("BLER of "+about, "BLER", "bler")...)
	r.addFrames(decoderOf)
	r.noteBitwiseMAP()
	r.draw(about)
	return r
}

const negativeScale = ": the best δ is negative, so the fit has undone what looks like an opposite sign; check the decoder with package validate."

// fitFields returns the fields of a fit.
func fitFields(x sim.GMIRow) tables.Row {
	return slices.Concat(tables.Estimate("gmi", x.GMI), tables.Estimate("delta", x.Delta), tables.Estimate("gamma", x.Gamma),
		tables.Row{tables.Bool("capped", x.DeltaCapped || x.GammaCapped)})
}

// noteFit says what is unusual about a fit.
func (r *Report) noteFit(x sim.GMIRow, where string) {
	if x.DeltaCapped {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: no finite extrinsic LLR was wrong, so δ is unbounded and is capped at %.4g.", where, x.Delta.Value))
	}
	if x.GammaCapped {
		r.noteOnce(where, fmt.Sprintf(": no infinite extrinsic LLR was wrong, so γ is unbounded and is capped at %d.", gmi.GammaCap))
	}
	if x.Delta.Value < 0 && !(x.Delta.Hi >= 0) {
		r.Notes = append(r.Notes, "CAUTION: "+where+negativeScale)
	}
	if x.Rough {
		r.Notes = append(r.Notes, where+": the peak lies beyond the reach of the pilot fit, so the 1-GMI is a lower bound.")
	}
}

// GMI reports the 1-GMI.
func GMI(s Subject, results []sim.GMIRow) *Report {
	c := s.Code
	r := newReport("gmi", s, c.Rate())
	about := r.about(c.Name(), c.Rate())
	for _, x := range results {
		r.noteFit(x, r.decoderAt(r.add(x.Point, c.Rate(), fitFields(x), differenceFields(x.Decoder, x.Baseline, difference{"gmi", x.GMIDiff}))))
	}
	r.Grids = append(r.withDifference("1-GMI of "+about, "1-GMI", "gmi"),
		r.across("Best scale δ, of finite extrinsic LLRs", having(r.Rows, "delta"), "delta", decoderOf),
		r.across("Best saturation γ, of infinite extrinsic LLRs", having(r.Rows, "gamma"), "gamma", decoderOf))
	r.addFrames(decoderOf)
	r.draw(about)
	return r
}

// EXIT reports EXIT curves.
func EXIT(s Subject, rate float64, results []sim.EXITRow) *Report {
	r := newReport("exit", s, rate)
	about := fmt.Sprintf("%s in a code of R = %.4g%s", withoutArrayName(s.Code.Name(), r.Settings), rate, r.overChannel())
	for _, x := range results {
		row := r.add(x.Point, rate, tables.Row{tables.Float("i_a", x.APriori)}, tables.Estimate("i_e", x.Extrinsic), fitFields(x.GMIRow))
		r.noteFit(x.GMIRow, fmt.Sprintf("%s and I_A = %v", r.decoderAt(row), x.APriori))
	}

	r.Grids = []tables.Grid{tables.Pivot("Extrinsic information I_E of "+about, "I_A", r.Rows, "i_e", func(row tables.Row) (string, string) {
		return row.Get("i_a").String(), r.decoderAndPoint(row)
	})}
	r.Notes = append(r.Notes, "I_E is the information of the independent Gaussian LLR that is worth as much beside the channel. Intervals are 95%.")
	r.draw(about)
	return r
}

// noteOnce adds a place to the note that ends in text, or starts that note.
func (r *Report) noteOnce(where, text string) {
	for i, note := range r.Notes {
		if places, found := strings.CutSuffix(note, text); found {
			r.Notes[i] = places + "; " + where + text
			return
		}
	}
	r.Notes = append(r.Notes, where+text)
}
