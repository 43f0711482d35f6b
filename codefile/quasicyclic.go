package codefile

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/sisometer/sisometer/code"
)

// isQuasiCyclic reports whether a file starts with three sizes, of which the first is the
// length of the next line, and the third more than any number in it.
func isQuasiCyclic(ending string, lines [][]string) bool {
	lines = dataLines(lines)
	return ending == ".qc" || ending != ".alist" && isSizes(lines[0], 3) && lines[0][0] == strconv.Itoa(len(lines[1]))
}

// quasiCyclic reads AFF3CT's .qc format: the columns, the rows and the lifting size Z of a
// base matrix, and then its shifts. A shift s stands for the Z×Z block whose row i has its
// one in column (i + s) mod Z, and −1 for a block of zeros.
func (r *reader) quasiCyclic(t *tokens) (*code.Code, error) {
	t.skipHeaders()
	var size [3]int
	for i, what := range []string{"the number of columns", "the number of rows", "the lifting size"} {
		var err error
		if size[i], err = t.integer(what, 1, MaxRows, false); err != nil {
			return nil, err
		}
	}
	cols, count, z := size[0], size[1], size[2]
	if cols*z > code.MaxLength || count*z > MaxRows {
		return nil, t.Errorf("the matrix is %d×%d; the limits are %d rows and a length of %d", count*z, cols*z, MaxRows, code.MaxLength)
	}
	rows := zeroRows(count*z, cols*z)
	for block := range count * cols {
		shift, err := t.integer(fmt.Sprintf("the shift in row %d, column %d", block/cols+1, block%cols+1), -1, 1<<20, false)
		if err != nil {
			return nil, err
		}
		for i := 0; i < z && shift >= 0; i++ {
			rows[block/cols*z+i][block%cols*z+(i+shift)%z] = 1
		}
	}
	// A last line may say of each column whether it is sent.
	for column := range cols {
		sent, err := t.integer("a flag of the puncturing pattern", 0, 1, false)
		if errors.As(err, new(cutError)) && column == 0 {
			break
		} else if err != nil {
			return nil, err
		} else if sent == 0 {
			r.warnf("column %d is marked as punctured, and is sent all the same: a code here has no punctured bits", column+1)
		}
	}
	if err := t.end("the last shift"); err != nil {
		return nil, err
	}
	return r.matrix(rows, r.Generator)
}
