package siso

// Lists holds the candidate codewords of a batch of frames. Every frame has Size
// of them, in no particular order.
type Lists struct {
	Size int
	// Words has the candidates of frame 0, then those of frame 1, and so on. Each
	// takes ⌈N/64⌉ values, with its bit j in bit j%64 of value j/64.
	Words []uint64
	// Weights has each candidate's probability, up to a factor that is common to
	// its frame. The decision is the first candidate of the greatest weight.
	Weights []float64
	// Wrong has, for each frame, the estimated probability that the decision was
	// not sent, and NotInList that no candidate was. Only a [ListEstimator] sets
	// them.
	Wrong, NotInList []float64
}

// Word returns candidate i of a frame.
func (l *Lists) Word(frame, i int) []uint64 {
	size := len(l.Words) / len(l.Weights)
	return l.Words[(frame*l.Size+i)*size:][:size]
}

// Best returns the index of a frame's decision among its candidates.
func (l *Lists) Best(frame int) (best int) {
	weights := l.Weights[frame*l.Size:][:l.Size]
	for i, w := range weights {
		if w > weights[best] {
			best = i
		}
	}
	return best
}

// ListDecoder is a [Decoder] that can show its candidates.
type ListDecoder interface {
	Decoder
	// DecodeList returns the lists of whole frames. They last until the next call.
	DecodeList(llr []float64) (*Lists, error)
}

// ListDecoder32 is a [ListDecoder] with a faster path in single precision.
type ListDecoder32 interface {
	ListDecoder
	DecodeList32(llr []float32) (*Lists, error)
}

// ListEstimator is a [ListDecoder] that can say how far to trust its lists. It
// then serves as a block decoder too.
type ListEstimator interface {
	ListDecoder
	// EnableEstimates makes later lists carry Wrong. It reports whether they will
	// carry NotInList as well. The estimates may be costly, so an experiment that
	// needs only the candidates does not call it.
	EnableEstimates() (notInList bool, err error)
}
