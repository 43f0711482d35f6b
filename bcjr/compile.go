package bcjr

import (
	"math"
	"slices"

	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/kernel/op"
	"github.com/sisometer/sisometer/internal/ladder"
	"github.com/sisometer/sisometer/trellis"
)

// compiler unrolls the two recursions. The forward one keeps every layer. The
// backward one keeps two, and leaves for each bit the sums over its 0-edges and
// its 1-edges of α·β, whose log-ratio is the extrinsic LLR.
type compiler struct {
	*kernel.Builder
	trellis *trellis.Trellis
	port    *ladder.Port
	layers  []layer
	zero    uint32 // a vector of zero weights, for a missing edge
}

type layer struct {
	alpha  uint32
	offset []uint32 // of each state, in the layer
	// butterflies is the table of the section that leads to the layer, if every
	// state on both sides of it has two edges.
	butterflies uint32
}

// room returns the number of vectors of a layer. The kernels take states two at
// a time; a spare one has weight zero.
func (l layer) room() uint32 { return max(2, uint32(len(l.offset))) }

func (d *Decoder) compile(b *kernel.Builder) *ladder.Rung {
	k := &compiler{Builder: b, trellis: d.trellis, port: ladder.NewPort(b, d.n, d.n, 1)}
	start := b.Constant(2, func(state, _ uint32) uint64 { return b.Weight([]float64{0, math.Inf(-1)}[state]) })
	k.zero, k.layers = start+b.VectorBytes(), []layer{{alpha: start, offset: []uint32{0}}}
	profile := d.trellis.Profile()
	for j := range d.n {
		k.layers = append(k.layers, k.forward(j, 1<<profile[j+1]))
	}
	forward := b.Program()

	widest := b.VectorBytes() << max(1, profile.Width())
	betas, later := [2]uint32{b.Alloc(widest), b.Alloc(widest)}, start
	sums, least := b.Alloc(uint32(d.n)*k.port.Stride()), k.port.NewLeast()
	for j := d.n - 1; j >= 0; j-- {
		k.backward(j, betas[j%2], later, sums+uint32(j)*k.port.Stride())
		later = betas[j%2]
	}
	k.output(d.n, sums, least)
	backward, none, m := b.Program(), b.Program(), b.Machine()

	last := k.layers[d.n].alpha
	return &ladder.Rung{Machine: m, Port: k.port, Search: forward, Outputs: []ladder.Output{
		{Program: backward, Least: []uint32{least}},
		{Program: none, Least: []uint32{last}, Collect: d.collector(m, last)},
	}}
}

// edges visits the edges of bit j.
func (k *compiler) edges(j int, visit func(state int, bit byte, next int)) {
	for state := range k.layers[j].offset {
		for bit := range byte(2) {
			if next, ok := k.trellis.Next(j, state, bit); ok {
				visit(state, bit, next)
			}
		}
	}
}

// forward emits the section of bit j, and returns the layer that follows it.
func (k *compiler) forward(j, states int) layer {
	from, to, v := k.layers[j], layer{offset: make([]uint32, states)}, k.VectorBytes()
	to.alpha = k.Alloc(to.room() * v)
	previous := slices.Repeat([][2]int{{-1, -1}}, states)
	k.edges(j, func(state int, bit byte, next int) { previous[next][bit] = state })
	o := op.Op{Dst: to.alpha, A: from.alpha, C: k.port.Channel(0, uint32(j))}

	var table [][2]uint32
	if first := previous[0]; states == len(from.offset) && first[0] != first[1] && first[1] >= 0 {
		// Number the two ends of each butterfly next to each other.
		for next, p := range previous {
			if p[0] < p[1] {
				other, _ := k.trellis.Next(j, p[0], 1)
				to.offset[next], to.offset[other] = uint32(2*len(table))*v, uint32(2*len(table)+1)*v
				table = append(table, [2]uint32{from.offset[p[0]], from.offset[p[1]]})
			}
		}
		o.Code, o.B = op.ForwardPairs, k.Table(table)
		to.butterflies = o.B
	} else {
		table = slices.Repeat([][2]uint32{{k.zero, k.zero}}, int(to.room()))
		k.edges(j, func(state int, bit byte, next int) {
			to.offset[next], table[next][bit] = uint32(next)*v, from.alpha+from.offset[state]
		})
		o.Code, o.B = op.Forward, k.Table(table)
	}
	o.Count = uint32(len(table))
	k.Emit(o)
	return to
}

func (k *compiler) backward(j int, beta, later, sums uint32) {
	from, to := k.layers[j], k.layers[j+1]
	o := op.Op{
		Code: op.BackwardPairs, Count: from.room() / 2, B: to.butterflies,
		Dst: beta, A: from.alpha, E: later, C: k.port.Channel(0, uint32(j)), D: sums,
	}
	if to.butterflies == 0 {
		table := slices.Repeat([][2]uint32{{k.zero, k.zero}}, int(from.room()))
		k.edges(j, func(state int, bit byte, next int) {
			table[from.offset[state]/k.VectorBytes()][bit] = later + to.offset[next]
		})
		o.Code, o.Count, o.B = op.Backward, from.room(), k.Table(table)
	}
	k.Emit(o)
}

// output emits the LLRs. A bit that is zero in every codeword has a sum of
// exactly zero, which must not be taken for underflow.
func (k *compiler) output(n int, sums, least uint32) {
	varies := make([]bool, n)
	for j := range n {
		k.edges(j, func(_ int, bit byte, _ int) { varies[j] = varies[j] || bit == 1 })
	}
	for j, end := 0, 0; j < n; j = end {
		for end = j + 1; end < n && varies[end] == varies[j]; {
			end++
		}
		if varies[j] {
			k.port.Ratios(sums, least, uint32(j), uint32(end-j))
		} else {
			k.Fill(k.port.Out(0, uint32(j)), uint32(end-j), k.Float(math.Inf(1)))
		}
	}
	k.port.Store()
}
