package stats

import (
	"math/bits"

	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/mc"
)

// Errors are the sums behind bit and block error rates.
type Errors [ErrorsSize]float64

// ErrorsSize is the length of [Errors], and FramesInError the index of that count.
const (
	FramesInError = 2
	ErrorsSize    = 3
)

// Add takes in a frame with the given number of wrong bits.
func (e *Errors) Add(wrong int) {
	(*Moments)(e[:]).Add(float64(wrong))
	e[FramesInError] += float64(min(wrong, 1))
}

// Compare takes in the frames of the given length that two vectors hold. Their
// bits past the last frame are equal.
func (e *Errors) Compare(decided, sent gf2.Vec, frames, length int) {
	var sum, squares, inError int
	take := func(wrong int) { sum, squares, inError = sum+wrong, squares+wrong*wrong, inError+min(wrong, 1) }
	if 64%length == 0 {
		for w, word := range sent {
			for differ, at := word^decided[w], 0; at < 64; at += length {
				take(bits.OnesCount64(differ >> at << (64 - length)))
			}
		}
	} else {
		for f := range frames {
			take(decided.Distance(sent, f*length, length))
		}
	}
	e[0], e[1], e[FramesInError] = e[0]+float64(sum), e[1]+float64(squares), e[FramesInError]+float64(inError)
}

// Rates returns the bit and block error rates.
func (e *Errors) Rates(frames int64, length int) (ber, bler mc.Estimate) {
	return Moments(e[:]).Rate(float64(frames), length), Proportion(e[FramesInError], float64(frames))
}
