// Package trellis builds the minimal trellis of a binary linear code, for the
// code's own bit order.
//
// A trellis has N+1 layers of states. Its paths from the single state of layer
// 0 to the single state of layer N spell the codewords, each once. The minimal
// trellis has the fewest states in every layer: at most 2^min(K, N−K), so
// low-rate codes cost as little as high-rate ones. [Measure] gives the size
// without building anything.
package trellis

import (
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
)

// MaxStates is the most states, over all layers, that [New] builds. A BCJR
// decoder takes up to 250 bytes a state, so the limit is about 1 GB a worker.
const MaxStates = 1 << 22

// Profile is the size of a trellis: layer j has 2^Profile[j] states.
type Profile []int

// States returns the number of states in all layers.
func (p Profile) States() float64 {
	total := 0.0
	for _, bits := range p {
		total += math.Ldexp(1, bits)
	}
	return total
}

// Width returns log₂ of the number of states in the widest layer.
func (p Profile) Width() int { return slices.Max(p) }

// Measure returns the state profile of the code's minimal trellis.
func Measure(c *code.Code) Profile { return profile(minimalSpan(c), c.N()) }

func profile(rows gf2.Matrix, n int) Profile {
	p := make(Profile, n+1)
	for _, row := range rows {
		for j, last := row.First()+1, row.Last(); j <= last; j++ {
			p[j]++
		}
	}
	return p
}

// minimalSpan returns a generator whose rows start at distinct positions, in
// increasing order, and end at distinct positions. The state at a layer is then
// the message bits of the rows that straddle it.
func minimalSpan(c *code.Code) gf2.Matrix {
	rows := gf2.PackRows(c.Generator())
	endingAt := make(gf2.Matrix, c.N())
	for _, row := range slices.Backward(rows) {
		for endingAt[row.Last()] != nil {
			row.Add(endingAt[row.Last()])
		}
		endingAt[row.Last()] = row
	}
	return rows
}

// Trellis is a minimal trellis. It is immutable and safe for concurrent use.
type Trellis struct {
	profile Profile
	next    [][][2]int32
}

// New builds the code's minimal trellis. It refuses one of more than
// [MaxStates] states before allocating it.
func New(c *code.Code) (*Trellis, error) {
	rows := minimalSpan(c)
	t := &Trellis{profile: profile(rows, c.N())}
	if states := t.profile.States(); states > MaxStates {
		return nil, fmt.Errorf("the trellis of %s has %.3g states (2^%d in its widest layer), past the limit of %d; "+
			"use a list decoder such as adjoint:8 or so-scl:8, or a code with smaller K or N−K",
			c.Name(), states, t.profile.Width(), MaxStates)
	}
	var active gf2.Matrix
	for j := range c.N() {
		states := 1 << len(active)
		if len(rows) > 0 && rows[0].First() == j {
			active, rows = append(active, rows[0]), rows[1:]
		}
		ending := slices.IndexFunc(active, func(row gf2.Vec) bool { return row.Last() == j })
		t.next = append(t.next, section(active, j, states, ending))
		if ending >= 0 {
			active = slices.Delete(active, ending, ending+1)
		}
	}
	return t, nil
}

// section lists the edges of bit j: one for each choice of message bits for the
// active rows. The row that starts at j, if any, is the last, and the row that
// ends there has index ending, or -1.
func section(active gf2.Matrix, j, states, ending int) [][2]int32 {
	column := gf2.Vec{0}
	for i, row := range active {
		column[0] |= uint64(row.Bit(j)) << i
	}
	next := slices.Repeat([][2]int32{{-1, -1}}, states)
	for edge := range 1 << len(active) {
		to := edge
		if ending >= 0 {
			to = edge>>(ending+1)<<ending | edge&(1<<ending-1)
		}
		next[edge%states][column.Dot(gf2.Vec{uint64(edge)})] = int32(to)
	}
	return next
}

// Profile returns the state profile.
func (t *Trellis) Profile() Profile { return slices.Clone(t.profile) }

// Next returns the state of layer j+1 that follows the given state of layer j
// when code bit j has the given value. It reports false if there is no such edge.
func (t *Trellis) Next(j, state int, bit byte) (int, bool) {
	to := t.next[j][state][bit]
	return int(to), to >= 0
}
