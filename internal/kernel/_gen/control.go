package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type gp = reg.GPVirtual

var labels int

func newLabel(stem string) string {
	labels++
	return fmt.Sprintf("%s%d", stem, labels)
}

func copyOf(r Op) gp {
	out := GP64()
	MOVQ(r, out)
	return out
}

// repeat runs body n ≥ 1 times, and destroys n.
func repeat(n gp, body func()) {
	top := newLabel("repeat")
	Label(top)
	body()
	DECQ(n)
	JNZ(LabelRef(top))
}

// sweep runs body for i = 0, step, 2·step, … below limit, and at least once.
func sweep(limit gp, step int, body func(i gp)) {
	i, top := GP64(), newLabel("sweep")
	XORL(i.As32(), i.As32())
	Label(top)
	body(i)
	ADDQ(U32(step), i)
	CMPQ(i, limit)
	JB(LabelRef(top))
}

func at(base gp) Mem { return Mem{Base: base} }

// row and pairs address position i of a row and of a pair row.
func row(base, i gp) Mem   { return Mem{Base: base, Index: i, Scale: 1} }
func pairs(base, i gp) Mem { return Mem{Base: base, Index: i, Scale: 2} }

// flushToZero runs body with results that underflow rounded to zero, which
// avoids the slow path that some x86 processors take for denormals.
//
// NEON keeps its denormals. Its flag would flush operands too, and so wipe the tag from
// the sort key of a weight that is 0. No result relies on a weight that small.
func (l lanes) flushToZero(body func()) {
	if l.neon() {
		body()
		return
	}
	saved := AllocLocal(8)
	VSTMXCSR(saved)
	mode := GP32()
	MOVL(saved, mode)
	ORL(U32(1<<15), mode)
	MOVL(mode, saved.Offset(4))
	VLDMXCSR(saved.Offset(4))
	body()
	VLDMXCSR(saved)
}

func (l lanes) leave() {
	if !l.neon() {
		VZEROUPPER()
	}
	RET()
}

func param(name string) gp {
	r := GP64()
	Load(Param(name), r)
	return r
}

func paramAddress(name string) Mem {
	p, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return p.Addr
}
