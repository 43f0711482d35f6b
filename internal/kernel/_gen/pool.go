package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// pool is the read-only data that the kernels of one file share.
type pool struct {
	words   []uint64
	offsets map[string]int
}

func newPool() *pool { return &pool{offsets: map[string]int{}} }

// at returns the address of the given words, adding them if they are new.
func (p *pool) at(words ...uint64) Mem {
	key := fmt.Sprint(words)
	if _, found := p.offsets[key]; !found {
		for len(p.words)%len(words) != 0 {
			p.words = append(p.words, 0)
		}
		p.offsets[key] = 8 * len(p.words)
		p.words = append(p.words, words...)
	}
	return NewDataAddr(NewStaticSymbol("constants"), p.offsets[key])
}

func (p *pool) emit() {
	GLOBL("constants", RODATA|NOPTR)
	for i, w := range p.words {
		DATA(8*i, U64(w))
	}
}
