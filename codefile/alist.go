package codefile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/files/text"
)

// isAlist reports whether a file starts with two sizes, and goes on with something other
// than rows of bits. A third size marks a matrix over a larger field.
func isAlist(ending string, lines [][]string) bool {
	lines = dataLines(lines)
	rows := len(lines[1]) != 2 && text.IsBits(strings.NewReplacer(".", "", "e+", "").Replace(strings.Join(lines[1], "")))
	return ending == ".alist" || isSizes(lines[0], 2) && !rows && !slices.Equal(lines[0], []string{"0", "1"}) || isSizes(lines[0], 3) && isSizes(lines[1], 2)
}

// alist reads MacKay's format: the sizes, the greatest degrees, the degrees of the columns
// and of the rows, and then the list of each column and of each row.
func (r *reader) alist(t *tokens) (*code.Code, error) {
	if t.skipHeaders(); len(t.fields) == 3 {
		return nil, t.Errorf("the third size, %.20s, marks a matrix over GF(%[1]s); only binary codes are read, so give its binary image", t.fields[2])
	}
	var head [4]int
	for i, what := range []string{"the length N", "the number of checks", "the greatest column degree", "the greatest row degree"} {
		var err error
		if head[i], err = t.integer(what, []int{2, 1, 0, 0}[i], []int{code.MaxLength, MaxRows, MaxRows, code.MaxLength}[i], false); err != nil {
			return nil, err
		}
	}
	rows, readLists := zeroRows(head[1], head[0]), readByDegrees
	// Without the degrees, there is exactly one line for each list, and none is as long as
	// the line of N degrees would be.
	if lists := len(r.lines) - 2; (lists == head[0] || lists == head[0]+head[1]) && len(r.lines[2]) <= head[2] && len(r.lines[2]) != head[0] {
		readLists = readByLines
	}
	if err := readLists(t, rows); err != nil {
		return nil, err
	}
	return r.matrix(rows, r.Generator)
}

// readByDegrees reads the degrees, which say how long each list is, so that padding and
// line breaks do not matter.
func readByDegrees(t *tokens, rows [][]byte) error {
	// Index 0 is for the columns, and 1 for the rows.
	kinds, sizes := [2]string{"column", "row"}, [2]int{len(rows[0]), len(rows)}
	var degrees [2][]int
	for k := range degrees {
		for i := range sizes[k] {
			d, err := t.integer(fmt.Sprint("the degree of ", kinds[k], " ", i+1), 0, sizes[1-k], false)
			if err != nil {
				return err
			}
			degrees[k] = append(degrees[k], d)
		}
	}
	for column, degree := range degrees[0] {
		for range degree {
			if err := readEntry(t, rows, column); err != nil {
				return err
			}
		}
	}
	for i, row := range rows {
		if ones := bytes.Count(row, []byte{1}); ones != degrees[1][i] {
			return t.Errorf("the columns put %d ones in row %d, whose degree is given as %d; make them agree", ones, i+1, degrees[1][i])
		}
	}
	return checkRowLists(t, rows)
}

// readByLines reads a file that lacks the degrees, and so has a list on each line.
func readByLines(t *tokens, rows [][]byte) error {
	for column := range rows[0] {
		if len(t.fields) == 0 && t.line() != nil {
			return t.Errorf("the file has no lines of degrees, and ends before column %d; it is cut short", column+1)
		}
		for t.fields = slices.DeleteFunc(t.fields, func(f string) bool { return f == "0" }); len(t.fields) > 0; {
			if err := readEntry(t, rows, column); err != nil {
				return err
			}
		}
	}
	return checkRowLists(t, rows)
}

func readEntry(t *tokens, rows [][]byte, column int) error {
	row, err := t.integer(fmt.Sprint("an entry of column ", column+1), 1, len(rows), true)
	if err != nil {
		return err
	}
	if rows[row-1][column]++; rows[row-1][column] > 1 {
		return t.Errorf("column %d names row %d twice; check its list against its degree", column+1, row)
	}
	return nil
}

// checkRowLists holds the rest of the file against the columns' lists.
func checkRowLists(t *tokens, rows [][]byte) error {
	started := false
	for i, row := range rows {
		named := make([]bool, len(row))
		for range bytes.Count(row, []byte{1}) {
			column, err := t.integer(fmt.Sprint("an entry of row ", i+1), 1, len(row), true)
			switch {
			case errors.As(err, new(cutError)) && !started: // the row lists may be left out
				return nil
			case err != nil:
				return err
			case row[column-1] == 0:
				return t.Errorf("row %d names column %d, which does not name it; make the lists agree", i+1, column)
			case named[column-1]:
				return t.Errorf("row %d names column %d twice; make the lists agree", i+1, column)
			}
			started, named[column-1] = true, true
		}
	}
	return t.end("the last row")
}
