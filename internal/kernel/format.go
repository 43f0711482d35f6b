package kernel

import (
	"math"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// Arithmetic is how a machine holds weights.
type Arithmetic int

// The arithmetics, by increasing range and cost. The portable machine lacks Single, Scaled and Rough.
const (
	Single Arithmetic = iota // float32 probabilities
	// Scaled is Single with every weight multiplied by 2^[op.ScaleBits]. That puts to use the
	// exponents above 0, at the cost of one more multiplication in each step.
	Scaled
	Double // float64 probabilities
	Rough  // Log, but each sum may be off by [op.RoughError]
	Log    // float64 logarithms
	// MaxLog is Log with the greater of two weights in place of their sum. Its machine has
	// only the ops of a trellis.
	MaxLog
)

// IsLog reports whether weights are held as logarithms.
func (a Arithmetic) IsLog() bool { return a >= Rough }

// Format names one machine.
type Format struct {
	ISA        ISA
	Arithmetic Arithmetic
}

// LaneBytes returns the size of one value.
func (f Format) LaneBytes() uint32 {
	if f.Arithmetic < Double {
		return 4
	}
	return 8
}

// VectorBytes returns the size of a vector.
func (f Format) VectorBytes() uint32 {
	return [...]uint32{Portable: 8, AVX2: 32, AVX512: 64, NEON: 16}[f.ISA]
}

// Lanes returns the number of values in a vector.
func (f Format) Lanes() uint32 { return f.VectorBytes() / f.LaneBytes() }

// Float returns the bits of a lane that holds the number x.
func (f Format) Float(x float64) uint64 {
	if f.LaneBytes() == 4 {
		return uint64(math.Float32bits(float32(x)))
	}
	return math.Float64bits(x)
}

// Weight returns the bits of a lane that holds the probability 2^exponent,
// where an exponent of -Inf gives zero.
func (f Format) Weight(exponent float64) uint64 {
	switch {
	case f.Arithmetic.IsLog():
		return f.Float(max(exponent*math.Ln2, op.LogZero))
	case f.Arithmetic == Scaled:
		exponent += op.ScaleBits
	}
	return f.Float(math.Exp2(exponent))
}

// Floor returns the least value of a lane that underflow cannot have harmed. Probabilities are
// at most 1, so each underflow costs a result less than the least normal number;
// the floor leaves room for thousands of them and the promised accuracy.
func (f Format) Floor() float64 {
	switch {
	case f.Arithmetic.IsLog():
		return math.Inf(-1)
	case f.Arithmetic == Double:
		return 0x1p-960
	}
	return 0x1p-104
}

// Not every machine has every special form of an op. These agree with the generator's list of handlers.

// HasNear reports whether there are [op.BitNear] and its kin.
func (f Format) HasNear() bool { return f.LaneBytes() == 4 && f.ISA != NEON }

// HasBitCheck reports whether there is [op.BitCheck].
func (f Format) HasBitCheck() bool { return f.ISA != Portable && !f.Arithmetic.IsLog() }

// HasScatter reports whether there is [op.BitBackScatter], in place of [op.Link] and [op.BitBack].
func (f Format) HasScatter() bool { return !f.Arithmetic.IsLog() && (f.ISA == AVX2 || f.ISA == NEON) }

// MaxPrune returns the longest list that [op.Prune1] and its kin take, or 0.
func (f Format) MaxPrune() uint32 {
	if f.Arithmetic >= Log {
		return 0
	}
	return [...]uint32{Portable: 0, AVX2: 8, AVX512: 16, NEON: 8}[f.ISA]
}

// MaxPruneTwice returns the longest list that [op.PruneTwice2] and its kin take, or 0.
// They are slower than their parts with AVX2, whose registers hold only one block.
func (f Format) MaxPruneTwice() uint32 {
	if f.Arithmetic.IsLog() || f.ISA != AVX512 {
		return 0
	}
	return 8
}

// MaxBitBack returns the longest list that [op.BitBack2] and its kin take, or 0.
func (f Format) MaxBitBack() uint32 {
	if f.Arithmetic.IsLog() {
		return 0
	}
	return min(f.Lanes(), [...]uint32{Portable: 0, AVX2: 4, AVX512: 8, NEON: 4}[f.ISA])
}
