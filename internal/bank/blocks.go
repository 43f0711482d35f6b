package bank

import (
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/scl"
	"github.com/sisometer/sisometer/siso"
)

// BlockRule is the way a list decoder estimates the codebook probability.
type BlockRule int

// The block rules.
const (
	NoBlock   BlockRule = iota
	Estimated           // SO-SCL's: the list and the pruned mass
	Forney              // the list alone
	Exact               // BCJR's
)

// exactListSize is the list whose best word stands in for BCJR's decision.
const exactListSize = 8

// Decision is a decoder's block output for a frame. It lasts until the next call.
type Decision struct {
	Word gf2.Vec
	// Wrong and NotInList are the estimated probabilities of those events.
	Wrong, NotInList float64
}

type blockScratch struct {
	exact     *bcjr.Decoder
	codebook  []float64
	decisions []Decision
	blocks    []siso.Block
	words     gf2.Vec
}

// PrepareBlocks checks that every decoder has a block soft output, and one for
// the list as well if that is asked.
func (b *Bank) PrepareBlocks(list bool) (err error) {
	for i, d := range b.decoders {
		if _, isBCJR := d.(*bcjr.Decoder); isBCJR {
			inner, err := scl.New(b.code, exactListSize, scl.Hard)
			if err != nil {
				return b.blame(i, err)
			}
			d = Listed{inner, Exact}
			b.decoders[i] = d
		}
		listed, isListed := d.(Listed)
		_, isBlock := d.(siso.BlockDecoder)
		switch {
		case !isBlock && listed.Block == NoBlock:
			return fmt.Errorf("decoder %s has no block soft output; use so-scl:L, forney:L or exact:L", b.names[i])
		case list && (!isListed || listed.Block == Forney):
			return fmt.Errorf("decoder %s has no estimate that its list misses the sent word; use so-scl:L or exact:L", b.names[i])
		case listed.Block == Exact && b.blocks.exact == nil:
			if b.blocks.exact, err = bcjr.New(b.code); err != nil {
				return b.blame(i, err)
			}
		}
	}
	return nil
}

// Blocks returns the block output of decoder i, and its lists if it keeps any.
// It follows PrepareBlocks.
func Blocks[F float32 | float64](b *Bank, i int, llr []F) ([]Decision, *scl.List, error) {
	s, frames := &b.blocks, len(llr)/b.code.N()
	s.decisions = slices.Grow(s.decisions[:0], frames)[:frames]
	var list *scl.List
	var err error
	d, isListed := b.decoders[i].(Listed)
	switch {
	case !isListed:
		return s.decisions, nil, b.blame(i, b.foreignBlocks(b.decoders[i].(siso.BlockDecoder), widen(b, llr)))
	case d.Block == Exact:
		// Subtracting from the exact total takes the list in double precision too.
		wide := widen(b, llr)
		s.codebook = slices.Grow(s.codebook[:0], frames)[:frames]
		if list, err = scl.DecodeList(d.Search, wide); err == nil {
			err = s.exact.LogCodebook(s.codebook, wide)
		}
	default:
		list, err = scl.DecodeList(d.Search, llr)
	}
	if err != nil {
		return nil, nil, b.blame(i, err)
	}
	for f := range frames {
		block := list.Block(f)
		out := Decision{list.Word(f, block.Path), block.Wrong(), block.NotInList()}
		switch d.Block {
		case Forney:
			out.Wrong, out.NotInList = block.WrongInList(), 0
		case Exact:
			out.NotInList = max(0, -math.Expm1(block.Log(block.Best+block.Others)-s.codebook[f]))
			out.Wrong = out.NotInList + (1-out.NotInList)*block.WrongInList()
		}
		s.decisions[f] = out
	}
	return s.decisions, list, nil
}

func (b *Bank) foreignBlocks(d siso.BlockDecoder, llr []float64) error {
	s, words := &b.blocks, gf2.Words(b.code.N())
	for len(s.blocks) < len(s.decisions) {
		s.blocks, s.words = append(s.blocks, siso.Block{Word: make([]byte, b.code.N())}), append(s.words, gf2.NewVec(b.code.N())...)
	}
	if err := d.DecodeBlocks(s.blocks[:len(s.decisions)], llr); err != nil {
		return err
	}
	clear(s.words)
	for f := range s.decisions {
		block, word := s.blocks[f], s.words[f*words:][:words]
		if !(block.Wrong >= 0 && block.Wrong <= 1) || len(block.Word) != b.code.N() {
			return fmt.Errorf("it answered a word of %d bits that is wrong with probability %v; give %d bits and a number from 0 to 1",
				len(block.Word), block.Wrong, b.code.N())
		}
		for j, bit := range block.Word {
			word.Put(j, 1, uint64(min(bit, 1)))
		}
		s.decisions[f] = Decision{word, block.Wrong, math.NaN()}
	}
	return nil
}
