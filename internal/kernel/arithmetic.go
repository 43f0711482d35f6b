package kernel

import (
	"math"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// The arithmetic of weights on single values, as the portable machine and the Go loops use it.

// Zero returns the weight of what is impossible.
func (a Arithmetic) Zero() float64 {
	if a.IsLog() {
		return op.LogZero
	}
	return 0
}

// One returns the weight of what is certain.
func (a Arithmetic) One() float64 {
	if a.IsLog() {
		return 0
	}
	return 1
}

// Times returns the product of two weights.
func (a Arithmetic) Times(x, y float64) float64 {
	if a.IsLog() {
		return x + y
	}
	return x * y
}

// Plus returns the sum of two weights.
func (a Arithmetic) Plus(x, y float64) float64 {
	if a.IsLog() {
		return a.logPlus(x, y)
	}
	return x + y
}

func (a Arithmetic) logPlus(x, y float64) float64 {
	greater := max(x, y)
	if gap := math.Abs(x - y); gap < op.Negligible && a == Log && greater > op.LogZero {
		return greater + math.Log1p(math.Exp(-gap))
	}
	return greater
}

// LLR returns the logarithm of the ratio of two weights.
func (a Arithmetic) LLR(x, y float64) float64 {
	if a.IsLog() {
		return x - y
	}
	return math.Log(x / y)
}

// Dot returns w·x + y·z.
func (a Arithmetic) Dot(w, x, y, z float64) float64 {
	if a.IsLog() {
		return a.logDot(w, x, y, z)
	}
	return w*x + y*z
}

//go:noinline
func (a Arithmetic) logDot(w, x, y, z float64) float64 { return a.logPlus(w+x, y+z) }
