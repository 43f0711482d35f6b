package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/reg"
)

// The back end for arm64. avo knows x86 alone, so the kernels reach it as x86 instructions on
// 128-bit vectors, with a few of NEON's own among them. avo allocates their registers, and
// this back end then writes each instruction as one or a few of arm64's.

// General and vector registers keep their x86 numbers. These others are the back end's own.
const (
	scratch      = "R16"
	poolBase     = "R26"
	firstScratch = 29 // vector
)

// addressRegisters hold sums of a base and an index, since arm64 cannot add an offset to both.
var addressRegisters = []string{"R19", "R20", "R21", "R22", "R23", "R24", "R25"}

// compileForArm64 takes the place of avo's own compilation.
var compileForArm64 = pass.Concat(
	pass.Verify,
	pass.FunctionPass(pass.PruneJumpToFollowingLabel),
	pass.FunctionPass(pass.PruneDanglingLabels),
	pass.FunctionPass(pass.LabelTarget),
	pass.FunctionPass(pass.CFG),
	pass.InstructionPass(pass.ZeroExtend32BitOutputs),
	pass.FunctionPass(pass.Liveness),
	pass.FunctionPass(pass.AllocateRegisters),
	pass.FunctionPass(pass.BindRegisters),
	pass.FunctionPass(pass.VerifyAllocation),
	pass.Func(pass.IncludeTextFlagHeader),
	pass.FunctionPass(translate),
)

// arm64 translates one function.
type arm64 struct {
	nodes []ir.Node
	// sums has what each of addressRegisters holds, and nextSum the one to use next.
	sums    []Mem
	nextSum int
	// flagsSet says that the last instruction set the flags as its x86 original does.
	flagsSet bool
}

func translate(f *ir.Function) error {
	a := &arm64{sums: make([]Mem, len(addressRegisters))}
	a.emit("MOVD $constants<>(SB), %s", poolBase)
	for _, node := range f.Nodes {
		i, isInstruction := node.(*ir.Instruction)
		if !isInstruction {
			a.nodes = append(a.nodes, node)
			clear(a.sums)
			continue
		}
		if !a.vector(i.Opcode, i.Operands) && !a.scalar(i.Opcode, i.Operands) {
			return fmt.Errorf("%s: %s has no translation to arm64", f.Name, i.Opcode)
		}
		a.flagsSet = slices.Contains(flagSetters, i.Opcode)
		for _, r := range i.OutputRegisters() {
			a.forget(r)
		}
	}
	f.Nodes = a.nodes
	return nil
}

// emit adds a line of Go's arm64 assembly, which avo prints as it stands.
func (a *arm64) emit(format string, args ...any) {
	a.nodes = append(a.nodes, &ir.Instruction{Opcode: fmt.Sprintf(format, args...)})
}

func number(r Op) int { return int(r.(reg.Register).ID().Index()) }

func general(r Op) string { return fmt.Sprint("R", number(r)) }

// forget drops the sums that depend on a register, which has changed.
func (a *arm64) forget(r reg.Register) {
	for k, sum := range a.sums {
		if sum.Base != nil && (sum.Base.ID() == r.ID() || sum.Index.ID() == r.ID()) {
			a.sums[k] = Mem{}
		}
	}
}

// base returns a register that holds an address but for its offset.
func (a *arm64) base(m Mem) string {
	switch {
	case m.Symbol.Static:
		return poolBase
	case m.Index == nil:
		return general(m.Base)
	}
	m.Disp = 0
	k := slices.Index(a.sums, m)
	if k < 0 {
		k, a.nextSum = a.nextSum, (a.nextSum+1)%len(a.sums)
		a.sums[k] = m
		a.emit("ADD %s, %s, %s", scaledIndex(m), general(m.Base), addressRegisters[k])
	}
	return addressRegisters[k]
}

func scaledIndex(m Mem) string {
	return general(m.Index) + map[uint8]string{2: "<<1", 4: "<<2", 8: "<<3"}[m.Scale]
}

func isParameter(m Mem) bool { return m.Base == reg.FramePointer }

// address returns the operand of a load or store.
func (a *arm64) address(m Mem) string {
	if isParameter(m) {
		return m.Asm()
	}
	return fmt.Sprintf("%d(%s)", m.Disp, a.base(m))
}

// wholeAddress is address for the instructions that take no offset.
func (a *arm64) wholeAddress(m Mem) string {
	if m.Disp == 0 {
		return "(" + a.base(m) + ")"
	}
	a.emit("ADD $%d, %s, %s", m.Disp, a.base(m), scratch)
	return "(" + scratch + ")"
}
