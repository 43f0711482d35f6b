package reference

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sisometer/sisometer/code"
)

// List is the outcome of a list search on one frame of finite LLRs.
type List struct {
	llr     []float64
	channel []weights // padded to a power of two
	leaves  []prefix  // best first
	pruned  []prefix
	// Margin is the least gap between the logarithms of a kept and a pruned
	// metric. Where it is tiny, rounding may decide the list.
	Margin float64
}

// prefix is the first inputs of the polar transform.
type prefix struct {
	u      []byte
	metric float64 // log Q(u|y)
	share  float64 // log 2^-(frozen bits after u)
}

// transform returns u·F^⊗n.
func transform(u []byte) []byte {
	c := slices.Clone(u)
	for half := 1; half < len(c); half *= 2 {
		for j := range c {
			if j&half == 0 {
				c[j] ^= c[j+half]
			}
		}
	}
	return c
}

// metric returns the total weight of the words whose inputs begin with u.
func metric(p []weights, u []byte) float64 {
	if len(p) == 1 {
		return p[0][u[0]]
	}
	half := len(p) / 2
	next := make([]weights, half)
	if len(u) <= half {
		for j := range next {
			a, b := p[j], p[half+j]
			next[j] = weights{logAdd(a[0]+b[0], a[1]+b[1]), logAdd(a[1]+b[0], a[0]+b[1])}
		}
		return metric(next, u)
	}
	for j, v := range transform(u[:half]) {
		next[j] = weights{p[j][v] + p[half+j][0], p[j][1-v] + p[half+j][1]}
	}
	return metric(next, u[half:])
}

// Search runs successive cancellation list decoding.
func Search(c *code.Code, size int, llr []float64) *List {
	l := &List{llr: llr, channel: channel(llr), leaves: []prefix{{}}, Margin: math.Inf(1)}
	for len(l.channel) < 1<<bits.Len(uint(c.N()-1)) {
		l.channel = append(l.channel, weights{0, never})
	}
	frozen := c.Constraints()
	for i := range c.N() {
		var rule *code.Constraint
		if len(frozen) > 0 && frozen[0].Index == i {
			rule, frozen = &frozen[0], frozen[1:]
		}
		var next []prefix
		for _, path := range l.leaves {
			for _, bit := range allowed(rule, path.u) {
				u := append(slices.Clone(path.u), bit)
				next = append(next, prefix{u, metric(l.channel, u), -math.Ln2 * float64(len(frozen))})
			}
		}
		slices.SortStableFunc(next, func(a, b prefix) int { return cmp.Compare(b.metric, a.metric) })
		if len(next) > size {
			l.Margin = min(l.Margin, next[size-1].metric-next[size].metric)
			l.pruned, next = append(l.pruned, next[size:]...), next[:size]
		}
		l.leaves = next
	}
	return l
}

func allowed(rule *code.Constraint, u []byte) []byte {
	if rule == nil {
		return []byte{0, 1}
	}
	var bit byte
	for _, s := range rule.Sources {
		bit ^= u[s]
	}
	return []byte{bit}
}

// Word returns the codeword of the given rank, from 0 for the best.
func (l *List) Word(rank int) []byte {
	u := make([]byte, len(l.channel))
	copy(u, l.leaves[rank].u)
	return transform(u)[:len(l.llr)]
}

// mass returns the logarithm of the weighted sum of the prefixes' metrics.
func mass(prefixes []prefix) float64 {
	sum := never
	for _, p := range prefixes {
		sum = logAdd(sum, p.share+p.metric)
	}
	return sum
}

// Block returns the probabilities that the best word, and that the whole list,
// misses the sent word.
func (l *List) Block() (wrong, notInList float64) {
	total := logAdd(mass(l.leaves), mass(l.pruned))
	return math.Exp(logAdd(mass(l.leaves[1:]), mass(l.pruned)) - total), math.Exp(mass(l.pruned) - total)
}

// extrinsic combines the list's metrics bit by bit, starting from the share of
// the mass phi that the channel gives to each bit value.
func (l *List) extrinsic(phi float64, combine func(x, y float64) float64) []float64 {
	sums := make([]weights, len(l.llr))
	for j := range sums {
		sums[j] = weights{phi + l.channel[j][0], phi + l.channel[j][1]}
	}
	for rank, leaf := range l.leaves {
		for j, bit := range l.Word(rank) {
			sums[j][bit] = combine(sums[j][bit], leaf.metric)
		}
	}
	ext := ratios(sums)
	for j := range ext {
		ext[j] -= l.llr[j]
	}
	return ext
}

// SoftSCL returns the extrinsic LLRs of SO-SCL.
func (l *List) SoftSCL() []float64 { return l.extrinsic(mass(l.pruned), logAdd) }

// Sum returns the extrinsic LLRs of list-sum.
func (l *List) Sum() []float64 { return l.extrinsic(never, logAdd) }

// Max returns the extrinsic LLRs of list-max.
func (l *List) Max() []float64 { return l.extrinsic(never, math.Max) }

// Adjoint returns the adjoint extrinsic LLRs. The estimate Q* is linear in a
// bit's two channel probabilities, so its derivative by one of them is its
// value with that one set to 1 and the other to 0.
func (l *List) Adjoint() []float64 {
	sums, prefixes := newSums(len(l.llr)), slices.Concat(l.leaves, l.pruned)
	for j := range sums {
		for bit := range 2 {
			forced := slices.Clone(l.channel)
			forced[j] = nothing
			forced[j][bit] = 0
			for _, p := range prefixes {
				sums[j][bit] = logAdd(sums[j][bit], p.share+metric(forced, p.u))
			}
		}
	}
	return ratios(sums)
}
