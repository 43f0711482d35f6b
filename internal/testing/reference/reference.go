// Package reference has slow, readable decoders that test the fast ones. They work
// on one frame, in the log domain, straight from the definitions, and share no
// code with the kernels.
package reference

import (
	"math"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/trellis"
)

// weights are the logarithms of two probabilities, of bit values 0 and 1.
type weights [2]float64

var (
	never   = math.Inf(-1)
	nothing = weights{never, never}
)

func logAdd(x, y float64) float64 {
	if x == never || y == never {
		return max(x, y)
	}
	return max(x, y) + math.Log1p(math.Exp(-math.Abs(x-y)))
}

func channel(llr []float64) []weights {
	out := make([]weights, len(llr))
	for j, x := range llr {
		out[j] = weights{-logAdd(0, -x), -logAdd(0, x)}
	}
	return out
}

func ratios(sums []weights) []float64 {
	out := make([]float64, len(sums))
	for j, s := range sums {
		out[j] = s[0] - s[1]
	}
	return out
}

func newSums(n int) []weights {
	sums := make([]weights, n)
	for j := range sums {
		sums[j] = nothing
	}
	return sums
}

// Codewords lists the whole code.
func Codewords(c *code.Code) [][]byte {
	words := [][]byte{make([]byte, c.N())}
	for _, row := range c.Generator() {
		for _, word := range words {
			sum := make([]byte, c.N())
			for j := range sum {
				sum[j] = word[j] ^ row[j]
			}
			words = append(words, sum)
		}
	}
	return words
}

// BruteForce returns the extrinsic LLRs and the logarithm of the codebook
// probability by summing over the given codewords. LLRs may be infinite.
func BruteForce(words [][]byte, llr []float64) (ext []float64, logCodebook float64) {
	p, sums := channel(llr), newSums(len(llr))
	logCodebook = never
	for _, word := range words {
		after := make([]float64, len(word)+1)
		for j := len(word) - 1; j >= 0; j-- {
			after[j] = after[j+1] + p[j][word[j]]
		}
		before := 0.0
		for j, bit := range word {
			sums[j][bit] = logAdd(sums[j][bit], before+after[j+1])
			before += p[j][bit]
		}
		logCodebook = logAdd(logCodebook, before)
	}
	return ratios(sums), logCodebook
}

// BCJR returns the extrinsic LLRs by the forward and backward recursions.
func BCJR(t *trellis.Trellis, llr []float64) []float64 {
	p, sums, n := channel(llr), newSums(len(llr)), len(llr)
	layers := func() [][]float64 {
		out := make([][]float64, n+1)
		for j, bits := range t.Profile() {
			for range 1 << bits {
				out[j] = append(out[j], never)
			}
		}
		return out
	}
	alpha, beta := layers(), layers()
	alpha[0][0], beta[n][0] = 0, 0
	edges := func(j int, visit func(from int, bit byte, to int)) {
		for from := range alpha[j] {
			for bit := range byte(2) {
				if to, ok := t.Next(j, from, bit); ok {
					visit(from, bit, to)
				}
			}
		}
	}
	for j := range n {
		edges(j, func(from int, bit byte, to int) {
			alpha[j+1][to] = logAdd(alpha[j+1][to], alpha[j][from]+p[j][bit])
		})
	}
	for j := n - 1; j >= 0; j-- {
		edges(j, func(from int, bit byte, to int) {
			beta[j][from] = logAdd(beta[j][from], beta[j+1][to]+p[j][bit])
			sums[j][bit] = logAdd(sums[j][bit], alpha[j][from]+beta[j+1][to])
		})
	}
	return ratios(sums)
}
