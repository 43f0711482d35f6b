// Package op is the instruction set of the decoding machine.
//
// A decoder is compiled, for one code, into a flat list of [Op]s that work on
// one block of memory. The machine exists once for each instruction set and
// arithmetic, and this package is all that its generator shares with the
// compilers. The portable machine in package kernel spells out every op in Go.
//
// Offsets and sizes are in bytes. The units are:
//
//   - a vector, one value in each lane;
//   - a pair, two vectors: the weights of bit values 0 and 1;
//   - a row, Size bytes of vectors, and a pair row, twice that;
//   - a word, an integer lane that describes one path: bits 0–15 name its
//     ancestor, and bits 16–31 hold up to 16 of its partial sums.
//
// "Sum" and "product" are those of the machine's arithmetic, so in the log
// domain they mean log-sum-exp and addition.
package op

// Code selects what an [Op] does.
type Code uint16

// The layout of a word.
const (
	AncestorBits = 16
	WordBits     = 16
)

// Flags in the Mask of a transposition.
const (
	FromIO = 1 << iota // A is an offset into the caller's frames
	ToIO               // Dst is
)

// An op that follows ancestors reads, for the vector at offset i of a row, the
// source vector at (i>>Shift)&Mask, and picks its lanes by the ancestors in row
// D. Its Wide form serves lists that span several vectors: Mask rounds i down to
// the first of them, and the ancestor picks the vector too.
const (
	// End stops the machine.
	End Code = iota
	// Check is the check step on the pair rows A and B.
	Check
	// Bit is the bit step on Count pair rows of A and B, which are Stride
	// apart. It follows ancestors, and takes the decided bits from the words C.
	Bit
	// Join merges the words of two sibling nodes: with r the partial sums of
	// row B, Dst = follow(A) ^ r ^ r<<Shift. Its ancestors are not shifted.
	Join
	// Prune1 to Prune16 keep the better half of the 2L extensions in pair row
	// A, for Count blocks of frames. They write the survivors' words to Dst,
	// add Value times the sum of the rest to C, and put the least survivor in D.
	Prune1
	Prune2
	Prune4
	Prune8
	Prune16
	// Track updates the parities of dynamic frozen bits: Dst = follow(A), plus
	// Value where the words D decided a 1.
	Track
	// Frozen makes the words of a dynamic frozen bit: row B, with bit Shift of
	// the parities A as its decision.
	Frozen
	BitWide
	JoinWide
	TrackWide

	// Tag, Sort, Fold and Untag prune a list of any size, between transpositions.
	//
	// Tag makes sort keys, (A & row C) | pair row B, and puts the greater of
	// each pair in Dst and the lesser in D.
	Tag
	// Sort applies the Count comparators of table A. Each is two uint32
	// offsets, and the first receives the greater vector.
	Sort
	// Fold adds Value times the sum of row B to C, and puts row A's least in D.
	Fold
	// Untag makes words from the keys A, whose low Shift bits name a path and
	// whose next bit is its decision. Row B is added to the result.
	Untag

	// Transpose1 to Transpose16 exchange the index of P vectors with the low
	// bits of the lane number, for Count tiles. The tiles are B apart in A and
	// Size apart in Dst; their vectors are C apart in A and D apart in Dst.
	Transpose1
	Transpose2
	Transpose4
	Transpose8
	Transpose16
	// Sort2 to Sort16 transpose, and then sort each tile's vectors down.
	Sort2
	Sort4
	Sort8
	Sort16

	// Fill sets row Dst to Value.
	Fill
	// Input turns Count vectors of LLRs at A into pairs of probabilities that
	// are Stride apart at Dst. It lowers vector C to the least of them.
	Input
	// SoftSCL, ListSum and ListMax write Count extrinsic LLRs from a list with
	// metrics in row B and words in row D. F has the input LLRs. SoftSCL also
	// reads the channel pairs A, Stride apart, and the pruned mass E, and lowers
	// vector C to the least weight that it takes a logarithm of.
	SoftSCL
	ListSum
	ListMax
	// Ratio writes the Count log-ratios of the pairs A, Stride apart. It lowers
	// vector C to the least product of one of them with its channel weight in B.
	Ratio

	// Seed starts the reverse sweep at a leaf. Dst is Value where the key of
	// pair row A (see Tag) lost to the least survivor, which is row E followed
	// by D. Elsewhere Dst is pair row F.
	Seed
	// CheckBack reverses Check: it adds to Dst and D the derivatives by A and B,
	// given those by the output in C.
	CheckBack
	// Link prepares BitBack: it chains the descendants that each source vector
	// has in each of Fan vectors of the words D, starting at i&Mask. For each it
	// writes Shift+1 vectors of links: to the lanes 1, 2, 4, … further down the
	// chain, and then to the chain's head. Row G numbers the sources. Table F has
	// Count pairs of vectors: the lanes of a frame in turn, and a bit for each.
	Link
	// BitBack reverses Bit for Count pair rows, given the words E and the
	// derivatives by its output in C, Stride apart. It puts those by A at Dst,
	// and those by B as far past Dst as B is past A. It finds descendants by the
	// links F, with D, Fan, Mask and Shift as in Link.
	BitBack
	// BitBackSum is BitBack where a source's descendants are Fan whole vectors,
	// starting at i<<Shift.
	BitBackSum
	// BitBack2 to BitBack8 are BitBack for lists of that size, which need no
	// links. They take the ancestors from the words E.
	BitBack2
	BitBack4
	BitBack8

	// Forward computes Count states of a trellis layer into Dst. Table B gives
	// each two uint32 offsets, of its neighbours by bit 0 and 1, which the
	// channel pair C weighs. Count is even.
	Forward
	// Backward is Forward that also writes to pair D the sums, over states, of
	// row A times either neighbour.
	Backward
	// ForwardPairs is Forward for a section of Count butterflies. Entry k of
	// table B has the offsets in layer A of the two states that lead, by bit 0,
	// to states 2k and 2k+1 of Dst, and by bit 1 crosswise.
	ForwardPairs
	// BackwardPairs is Backward for the same table. It reads the later layer at E.
	BackwardPairs
)

// Op is one instruction. Each [Code] says which fields it reads.
type Op struct {
	Code  Code
	Shift uint16

	Dst, A, B, C, D, E, F, G uint32

	Count, Size, Stride, Mask, Fan uint32

	// Value holds the bits of a scalar as wide as a lane.
	Value uint64
}

// LogZero stands for the logarithm of zero. Being finite, it survives the
// subtractions and the tagging that would turn -Inf into NaN.
const LogZero = -1e290

// Certain is the magnitude past which post-processing takes an LLR as infinite.
const Certain = 1e15

// Negligible is the gap between two logarithms from which their sum is taken to
// be the greater. The error is under 1e-13.
const Negligible = 30

// TableGroup divides the Count of Sort, ForwardPairs and BackwardPairs.
const TableGroup = 4
