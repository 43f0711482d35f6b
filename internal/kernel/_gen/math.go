package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// The elementary functions use only instructions that round alike in every
// instruction set, and series whose coefficients are computed here.

func (l lanes) mantissaBits() int { return bySize(l, 23, 52) }

// series returns the sum of coefficient(k)·x^k for k below terms.
func (l lanes) series(x vec, terms int, coefficient func(k int) float64) vec {
	sum := l.float(coefficient(terms - 1))
	for k := terms - 2; k >= 0; k-- {
		switch {
		case l.avx512():
			bySize(l, VFMADD213PS_BCST, VFMADD213PD_BCST)(l.pool.at(l.bitsOf(coefficient(k))), x, sum)
		case l.neon(): // whose multiply-add always overwrites the addend
			next := l.float(coefficient(k))
			l.mulAddTo(next, sum, x)
			sum = next
		default:
			bySize(l, VFMADD213PS, VFMADD213PD)(l.float(coefficient(k)), x, sum)
		}
	}
	return sum
}

func factorial(n int) float64 { return math.Gamma(float64(n + 1)) }

// expNegAbs returns exp(-|x|), floored near the least normal number. NaN gets
// the floor too.
func (l lanes) expNegAbs(x vec) vec {
	x = l.or(x, l.integer(l.signBit()))
	floor := l.float(bySize(l, -86.0, -707))
	if x = l.max(x, floor); l.neon() { // which has only made a signalling NaN quiet
		x = l.max(x, floor)
	}
	// Adding this rounds to an integer, which it leaves in the low bits.
	rounder := math.Ldexp(1.5, l.mantissaBits())
	n := l.float(rounder)
	l.mulAddTo(n, x, l.float(math.Log2E))
	l.mulAddTo(x, l.sub(n, l.float(rounder)), l.float(-math.Ln2))
	power := l.series(x, bySize(l, 7, 13), func(k int) float64 { return 1 / factorial(k) })
	return l.addInt(power, l.shiftLeft(n, l.mantissaBits()))
}

// twiceAtanh returns log((1+s)/(1−s)).
func (l lanes) twiceAtanh(s vec, terms int) vec {
	return l.mul(s, l.series(l.mul(s, s), terms, func(k int) float64 { return 2 / float64(2*k+1) }))
}

// log1p returns log(1+t) for t in [0,1].
func (l lanes) log1p(t vec) vec {
	return l.twiceAtanh(l.div(t, l.add(t, l.float(2))), bySize(l, 6, 13))
}

// logRatio returns log(a/b) for normal numbers with a normal ratio. It scales b
// by the power of two that brings the ratio nearest to 1.
func (l lanes) logRatio(a, b vec) vec {
	unit := uint64(1) << l.mantissaBits()
	shift := l.and(l.addInt(l.subInt(a, b), l.integer(unit/2)), l.integer(-unit))
	b = l.addInt(b, shift)
	out := l.twiceAtanh(l.div(l.sub(a, b), l.add(a, b)), bySize(l, 4, 10))
	if l.size == 4 {
		VCVTDQ2PS(shift, shift)
		l.mulAddTo(out, shift, l.float(math.Ln2/float64(unit)))
		return out
	}
	// AVX2 cannot convert 64-bit integers: read the exponent as a mantissa.
	biased := l.shiftRight(l.addInt(shift, l.float(1)), 52)
	exponent := l.sub(l.or(biased, l.float(1<<52)), l.float(1<<52+1023))
	l.mulAddTo(out, exponent, l.float(math.Ln2))
	return out
}

// The arithmetic of weights: probabilities, or their logarithms.

func (l lanes) zero() vec {
	if l.log {
		return l.float(op.LogZero)
	}
	return l.integer(0)
}

func (l lanes) times(a vec, b Op) vec {
	if l.log {
		return l.add(a, b)
	}
	return l.mul(a, b)
}

func (l lanes) plusTo(acc vec, x Op) {
	if !l.log {
		l.addTo(acc, x)
		return
	} else if l.maxLog {
		VMAXPD(x, acc, acc)
		return
	}
	// The log domain serves huge LLRs, where the lesser term seldom counts.
	gap, done := l.abs(l.sub(acc, x)), newLabel("negligible")
	VMAXPD(x, acc, acc)
	counts := l.maskBits(l.less(gap, l.float(op.Negligible)))
	TESTQ(counts, counts)
	JZ(LabelRef(done))
	correction := l.log1p(l.expNegAbs(gap))
	l.applyWhere(VADDPD, l.less(gap, l.float(op.Negligible)), acc, correction)
	Label(done)
}

// timesPlusTo adds the product of a and b to acc.
func (l lanes) timesPlusTo(acc, a vec, b Op) {
	if l.log {
		l.plusTo(acc, l.add(a, b))
	} else {
		l.mulAddTo(acc, a, b)
	}
}

// dot returns a·b + c·d.
func (l lanes) dot(a vec, b Op, c vec, d Op) vec {
	out := l.times(a, b)
	l.timesPlusTo(out, c, d)
	return out
}

func (l lanes) plusWhere(m mask, acc vec, x Op) {
	if l.log {
		l.plusTo(acc, l.blend(m, l.zero(), x))
	} else {
		l.applyWhere(bySize(l, VADDPS, VADDPD), m, acc, x)
	}
}

// llr returns the logarithm of the ratio of two weights.
func (l lanes) llr(a, b vec) vec {
	if l.log {
		return l.sub(a, b)
	}
	return l.logRatio(a, b)
}

// order returns the greater and the lesser of two weights. Probabilities
// compare as integers, which more execution ports can do.
func (l lanes) order(a vec, b Op) (greater, lesser vec) {
	if l.size == 4 {
		return l.binary(VPMAXSD, a, b), l.binary(VPMINSD, a, b)
	}
	return l.max(a, b), l.min(a, b)
}
