package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// The arithmetic of weights: probabilities, or their logarithms. kernel.Arithmetic describes each kind.

// pair is the weights of bit values 0 and 1.
type pair [2]vec

func (l lanes) loadPair(from Mem) pair { return pair{l.load(from), l.load(l.next(from, 1))} }

func (l lanes) storePair(to Mem, zero, one vec) {
	l.store(to, zero)
	l.store(l.next(to, 1), one)
}

func (l lanes) zero() vec {
	if l.log {
		return l.float(op.LogZero)
	}
	return l.integer(0)
}

// unscale is the constant that takes the scale out of a product of scaled weights.
func (l lanes) unscale() Mem {
	return l.table(func(int) int { return int(l.bitsOf(math.Exp2(-op.ScaleBits))) })
}

func (l lanes) times(a vec, b Op) vec {
	switch {
	case l.log:
		return l.add(a, b)
	case l.scaled:
		return l.mul(l.mul(a, b), l.unscale())
	}
	return l.mul(a, b)
}

// plusTo adds x to acc.
func (l lanes) plusTo(acc vec, x Op) { l.plusEachTo([]vec{acc}, x) }

// plusEachTo adds x[k] to each acc[k], which for rough sums is quicker than one at a time.
func (l lanes) plusEachTo(acc []vec, x ...Op) {
	if l.rough {
		l.logPlusEachTo(acc, x)
		return
	}
	for k := range acc {
		switch {
		case l.maxLog:
			VMAXPD(x[k], acc[k], acc[k])
		case l.log:
			l.logPlusEachTo(acc[k:k+1], x[k:])
		default:
			l.addTo(acc[k], x[k])
		}
	}
}

func (l lanes) logPlusEachTo(acc []vec, x []Op) {
	gaps, reach, done := make([]vec, len(acc)), float64(op.Negligible), newLabel("negligible")
	if l.rough {
		reach = op.RoughReach
	}
	together(len(acc), func(k int) {
		gaps[k] = l.abs(l.sub(acc[k], x[k]))
		VMAXPD(x[k], acc[k], acc[k])
	})
	// The log domain serves huge LLRs, where the lesser term seldom counts.
	least := gaps[0]
	for _, gap := range gaps[1:] {
		least = l.min(least, gap)
	}
	counts := l.maskBits(l.less(least, l.float(reach)))
	TESTQ(counts, counts)
	JZ(LabelRef(done))
	together(len(acc), func(k int) {
		if l.rough {
			l.addRoughTo(acc[k], gaps[k])
			return
		}
		correction := l.log1p(l.expNegAbs(gaps[k]))
		l.applyWhere(VADDPD, l.less(gaps[k], l.float(reach)), acc[k], correction)
	})
	Label(done)
}

// addRoughTo adds about log(1 + exp(−gap)) to acc; see op.RoughReach.
func (l lanes) addRoughTo(acc, gap vec) {
	t := l.max(l.sub(l.float(op.RoughReach), gap), l.integer(0))
	p := l.mul(t, l.series(t, len(op.RoughCoefficients), func(k int) float64 { return op.RoughCoefficients[k] }))
	for range 3 {
		p = l.mul(p, p)
	}
	l.mulAddTo(acc, p, p)
}

// timesPlusTo adds the product of a and b to acc.
func (l lanes) timesPlusTo(acc, a vec, b Op) {
	switch {
	case l.log:
		l.plusTo(acc, l.add(a, b))
	case l.scaled:
		l.mulAddTo(acc, l.mul(a, b), l.unscale())
	default:
		l.mulAddTo(acc, a, b)
	}
}

// timesPlusBothTo adds the product of a and b[x] to each acc[x].
func (l lanes) timesPlusBothTo(acc pair, a vec, b pair) {
	if l.log {
		l.plusEachTo(acc[:], l.add(a, b[0]), l.add(a, b[1]))
		return
	}
	l.timesPlusTo(acc[0], a, b[0])
	l.timesPlusTo(acc[1], a, b[1])
}

// dot returns a·b + c·d.
func (l lanes) dot(a vec, b Op, c vec, d Op) vec {
	if l.scaled {
		out := l.mul(a, b)
		l.mulAddTo(out, c, d)
		return l.mul(out, l.unscale())
	}
	out := l.times(a, b)
	l.timesPlusTo(out, c, d)
	return out
}

// dots returns the dot product of each x[k] with y.
func (l lanes) dots(x [2]pair, y pair) pair {
	if !l.log {
		return pair{l.dot(x[0][0], y[0], x[0][1], y[1]), l.dot(x[1][0], y[0], x[1][1], y[1])}
	}
	out := pair{l.times(x[0][0], y[0]), l.times(x[1][0], y[0])}
	l.timesPlusBothTo(out, y[1], pair{x[0][1], x[1][1]})
	return out
}

// crossed returns the weights of the sum of two bits.
func (l lanes) crossed(x, y pair) pair { return l.dots([2]pair{x, {x[1], x[0]}}, y) }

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
