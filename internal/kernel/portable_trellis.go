package kernel

import "github.com/sisometer/sisometer/internal/kernel/op"

// The portable machine's BCJR recursions.

func (m portable) layer(o *op.Op) {
	channel, dst, table, alphas, backward := *m.pair(o.C), o.Dst, o.B, o.A, o.Code == op.Backward
	sum0, sum1 := m.Zero(), m.Zero()
	for i, size := uint32(0), 8*o.Count; i < size; i += 8 {
		neighbours := m.entry(table + i)
		x0, x1 := *m.float(neighbours[0]), *m.float(neighbours[1])
		*m.float(dst + i) = m.Dot(x0, channel[0], x1, channel[1])
		if backward {
			alpha := *m.float(alphas + i)
			sum0, sum1 = m.Plus(sum0, m.Times(alpha, x0)), m.Plus(sum1, m.Times(alpha, x1))
		}
	}
	if backward {
		*m.pair(o.D) = pair{sum0, sum1}
	}
}

func (m portable) forwardPairs(o *op.Op) {
	p0, p1, dst, alphas, table := m.pair(o.C)[0], m.pair(o.C)[1], o.Dst, o.A, o.B
	for i, size := uint32(0), 8*o.Count; i < size; i += 8 {
		states, out := m.entry(table+i), m.pair(dst+2*i)
		x0, x1 := *m.float(alphas + states[0]), *m.float(alphas + states[1])
		out[0], out[1] = m.Dot(x0, p0, x1, p1), m.Dot(x1, p0, x0, p1)
	}
}

func (m portable) backwardPairs(o *op.Op) {
	p0, p1, dst, alphas, table, later := m.pair(o.C)[0], m.pair(o.C)[1], o.Dst, o.A, o.B, o.E
	sum0, sum1 := m.Zero(), m.Zero()
	for i, size := uint32(0), 8*o.Count; i < size; i += 8 {
		s0, s1, beta := m.entry(table + i)[0], m.entry(table + i)[1], m.pair(later+2*i)
		x0, x1, y0, y1 := *m.float(alphas + s0), *m.float(alphas + s1), beta[0], beta[1]
		*m.float(dst + s0), *m.float(dst + s1) = m.Dot(y0, p0, y1, p1), m.Dot(y1, p0, y0, p1)
		sum0, sum1 = m.Plus(sum0, m.Dot(x0, y0, x1, y1)), m.Plus(sum1, m.Dot(x0, y1, x1, y0))
	}
	*m.pair(o.D) = pair{sum0, sum1}
}
