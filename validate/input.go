package validate

import (
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
)

// onlyOnesAnd reports whether there are enough values to tell that all are 1 or
// other, but for rounding, and 1 is among them.
func onlyOnesAnd(other float64, values []float64) bool {
	isOne := func(x float64) bool { return math.Abs(x-1) < 1e-12 }
	return len(values) >= 4 && slices.ContainsFunc(values, isOne) && !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x-other) >= 1e-12 && !isOne(x) })
}

// CheckInput looks for mistakes in a decoder's input frames. sent has their bits,
// or is nil.
func CheckInput(c *code.Code, llr []float64, sent []byte) (findings []Finding) {
	if onlyOnesAnd(0, llr) {
		return []Finding{{BitsAsLLRs, "every input is 0 or 1; give LLRs, log P(0)/P(1), which are negative for a 1"}}
	}
	const remedy = "the inputs look like log P(1)/P(0), as Sionna's are; change --llr-sign"
	// votes favour our sign when positive, and are ±1 at random without evidence.
	against := func(votes, count float64) bool { return votes < -4*math.Sqrt(count) }
	var votes, count float64
	vote := func(agrees bool) {
		if count++; agrees {
			votes++
		} else {
			votes--
		}
	}
	if sent != nil {
		for i, x := range llr {
			if x != 0 {
				vote(x < 0 == (sent[i] != 0))
			}
		}
		if against(votes, count) {
			findings = append(findings, Finding{OppositeSign, fmt.Sprintf("%.0f%% of the inputs contradict the sent bits: %s", 50-50*votes/count, remedy)})
		}
		for word := range slices.Chunk(sent, c.N()) {
			if !c.Contains(word) {
				return append(findings, Finding{NotCodewords, "some sent frames are not words of " + c.Name() + "; check the code and the bit order"})
			}
		}
		return findings
	}

	// Negating every LLR flips the checks of odd weight, and only those.
	odd := slices.DeleteFunc(gf2.PackRows(c.ParityCheck()), func(check gf2.Vec) bool { return check.Weight()%2 == 0 })
	negative := 0
	for frame := range slices.Chunk(llr, c.N()) {
		hard := gf2.NewVec(c.N())
		for j, x := range frame {
			if x < 0 {
				hard.Flip(j)
			}
		}
		negative += hard.Weight()
		for _, check := range odd {
			vote(check.Dot(hard) == 0)
		}
	}
	if against(votes, count) {
		return []Finding{{OppositeSign, "the signs of the inputs fail most checks of odd weight: " + remedy}}
	}
	if len(llr) >= 256 && 4*negative > 3*len(llr) {
		return []Finding{{OppositeSign, fmt.Sprintf("%d%% of the inputs are negative. If the zero word was sent, %s", 100*negative/len(llr), remedy)}}
	}
	return nil
}
