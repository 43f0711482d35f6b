package scl

import (
	"math"
	"slices"

	"github.com/sisometer/sisometer/internal/gf2"
)

// List holds the final lists of a batch of frames, in no particular order.
type List struct {
	size, words int
	bits        []uint64
	// A frame's weights and pruned mass are Q(c|y) and φ divided by exp(scale).
	weights, rest, scale []float64
}

func (l *List) resize(frames int) {
	l.bits = slices.Grow(l.bits[:0], frames*l.size*l.words)[:frames*l.size*l.words]
	l.weights = slices.Grow(l.weights[:0], frames*l.size)[:frames*l.size]
	l.rest = slices.Grow(l.rest[:0], frames)[:frames]
	l.scale = slices.Grow(l.scale[:0], frames)[:frames]
}

// Word returns one of a frame's codewords.
func (l *List) Word(frame, path int) gf2.Vec { return l.bits[(frame*l.size+path)*l.words:][:l.words] }

// Weights returns the probabilities of a frame's words, up to a common factor.
func (l *List) Weights(frame int) []float64 { return l.weights[frame*l.size:][:l.size] }

// Block is the block soft output of a frame. Its parts share a factor, and they
// are kept apart so that no probability needs a subtraction.
type Block struct {
	Path   int     // the best word
	Best   float64 // its weight
	Others float64 // the weight of the rest of the list
	Rest   float64 // φ, the estimated weight of the codewords outside it
	scale  float64
}

// Block returns a frame's block soft output.
func (l *List) Block(frame int) Block {
	b := Block{Rest: l.rest[frame], scale: l.scale[frame]}
	for p, w := range l.Weights(frame) {
		if w > b.Best {
			b.Path, b.Best, w = p, w, b.Best
		}
		b.Others += w
	}
	return b
}

func (b Block) total() float64 { return b.Best + b.Others + b.Rest }

// Wrong returns the probability that the best word was not sent.
func (b Block) Wrong() float64 { return (b.Others + b.Rest) / b.total() }

// NotInList returns the probability that no word of the list was sent.
func (b Block) NotInList() float64 { return b.Rest / b.total() }

// Log returns the logarithm of the probability that a weight stands for.
func (b Block) Log(weight float64) float64 { return math.Log(weight) + b.scale }

// LogCodebook returns log Q*, the estimate of the codebook probability.
func (b Block) LogCodebook() float64 { return b.Log(b.total()) }

// WrongInList returns Forney's approximation of Wrong, which leaves φ out.
func (b Block) WrongInList() float64 { return b.Others / (b.Best + b.Others) }
