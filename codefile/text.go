package codefile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/textfile"
)

// tokens reads a text file field by field.
type tokens struct {
	*textfile.Reader
	numbers textfile.Numbers
	started bool
	fields  []string // what is left of the current line
}

func (t *tokens) line() error {
	for {
		line, err := t.Next()
		if err != nil {
			return err
		}
		t.fields = textfile.Fields(nil, line, false)
		if !t.started && textfile.CountsColumns(line, t.fields, 0) && t.fields[0] != "" {
			continue
		}
		t.started = true
		if t.fields = t.fields[max(0, slices.IndexFunc(t.fields, func(f string) bool { return f != "" })):]; len(t.fields) > 0 {
			return nil
		}
	}
}

// integer reads the next field, which is what and lies in a range. With zeros
// set it passes over padding. At the end of the file it returns a cutError.
func (t *tokens) integer(what string, low, high int, zeros bool) (int, error) {
	for {
		if len(t.fields) == 0 {
			if err := t.line(); errors.Is(err, io.EOF) {
				return 0, cutError{t.Errorf("the file ends before %s; it is cut short", what)}
			} else if err != nil {
				return 0, err
			}
		}
		field := t.fields[0]
		t.fields = t.fields[1:]
		x, err := t.numbers.Parse(field)
		if err == nil && x == 0 && zeros {
			continue
		}
		if err != nil || x != math.Trunc(x) || x < float64(low) || x > float64(high) {
			return 0, t.Errorf("%s is %.40q; it must be a whole number from %d to %d", what, field, low, high)
		}
		return int(x), nil
	}
}

type cutError struct{ error }

// end checks that nothing but padding is left.
func (t *tokens) end(after string) error {
	_, err := t.integer("", 1, 0, true)
	if errors.As(err, new(cutError)) {
		return nil
	}
	return t.Errorf("there is more after %s; check the sizes at the top of the file", after)
}

// bits returns the current line as a row, whose bits may be apart or run together.
func (t *tokens) bits() ([]byte, error) {
	var row []byte
	for i, field := range t.fields {
		if strings.Trim(field, "01") == "" && field != "" && (len(field) == 1 || len(t.fields) != 2 || len(field) > 4) {
			for _, digit := range []byte(field) {
				row = append(row, digit-'0')
			}
		} else if x, err := t.numbers.Parse(field); err == nil && (x == 0 || x == 1) {
			row = append(row, byte(x))
		} else {
			return nil, t.Errorf("entry %d is %.40q; a matrix holds 0 and 1 only", i+1, field)
		}
	}
	return row, nil
}

func readRows(t *tokens) (rows [][]byte, err error) {
	for ; err == nil; err = t.line() {
		row, err := t.bits()
		switch {
		case err != nil:
			return nil, err
		case len(row) > code.MaxLength:
			return nil, t.Errorf("the row has %d entries; the longest code has %d", len(row), code.MaxLength)
		case len(rows) > 0 && len(row) != len(rows[0]):
			return nil, t.Errorf("the row has %d entries, and those before it have %d; give every row as many", len(row), len(rows[0]))
		case len(rows) == MaxRows:
			return nil, t.Errorf("there are more than %d rows; drop redundant ones", MaxRows)
		}
		rows = append(rows, row)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rows, err
}

// readAlist reads MacKay's format. The degrees say how long each list is, so
// padding and line breaks do not matter.
func readAlist(t *tokens) ([][]byte, error) {
	var head [4]int
	for i, field := range []struct {
		what      string
		low, high int
	}{
		{"the length N", 2, code.MaxLength}, {"the number of checks", 1, MaxRows},
		{"the greatest column degree", 0, MaxRows}, {"the greatest row degree", 0, code.MaxLength},
	} {
		var err error
		if head[i], err = t.integer(field.what, field.low, field.high, false); err != nil {
			return nil, err
		}
	}
	// Index 0 is for the columns, and 1 for the rows.
	kinds, sizes := [2]string{"column", "row"}, [2]int{head[0], head[1]}
	var degrees [2][]int
	for k := range degrees {
		for i := range sizes[k] {
			d, err := t.integer(fmt.Sprint("the degree of ", kinds[k], " ", i+1), 0, sizes[1-k], false)
			if err != nil {
				return nil, err
			}
			degrees[k] = append(degrees[k], d)
		}
	}
	rows := make([][]byte, sizes[1])
	for i := range rows {
		rows[i] = make([]byte, sizes[0])
	}
	for column, degree := range degrees[0] {
		for range degree {
			row, err := t.integer(fmt.Sprint("an entry of column ", column+1), 1, sizes[1], true)
			if err != nil {
				return nil, err
			}
			if rows[row-1][column]++; rows[row-1][column] > 1 {
				return nil, t.Errorf("column %d names row %d twice; check its list against its degree", column+1, row)
			}
		}
	}
	return rows, checkRowLists(t, rows, degrees[1])
}

// checkRowLists holds the rest of an alist file against the columns' lists.
func checkRowLists(t *tokens, rows [][]byte, degrees []int) error {
	for i, row := range rows {
		if ones := len(row) - strings.Count(string(row), "\x00"); ones != degrees[i] {
			return t.Errorf("the columns put %d ones in row %d, whose degree is given as %d; make them agree", ones, i+1, degrees[i])
		}
	}
	started := false
	for i, row := range rows {
		for range degrees[i] {
			column, err := t.integer(fmt.Sprint("an entry of row ", i+1), 1, len(row), true)
			switch {
			case errors.As(err, new(cutError)) && !started: // the row lists may be left out
				return nil
			case err != nil:
				return err
			case row[column-1] == 0:
				return t.Errorf("row %d names column %d, which does not name it; make the lists agree", i+1, column)
			}
			started = true
		}
	}
	return t.end("the last row")
}

// readPolar reads AFF3CT's reliability order: N, the channel, σ, and the inputs
// from the most reliable.
func readPolar(name string, t *tokens, o Options) (*code.Code, error) {
	n, err := t.integer("the length N", 2, code.MaxLength, false)
	if err != nil {
		return nil, err
	}
	if err := t.line(); err != nil || !textfile.IsHeader(t.fields) {
		return nil, t.Errorf("a .pc file has the channel's name, such as awgn, after N; an alist file starts with two numbers")
	}
	if _, err := t.Next(); err != nil {
		return nil, t.Errorf("the file ends before the noise level; it is cut short")
	}
	t.fields = nil
	var order []code.Constraint
	for seen := make([]bool, n); len(order) < n; {
		i, err := t.integer(fmt.Sprint("index ", len(order)+1, " of ", n), 0, n-1, false)
		if err != nil {
			return nil, err
		}
		if seen[i] {
			return nil, t.Errorf("index %d comes twice; list each of 0 to %d once", i, n-1)
		}
		seen[i], order = true, append(order, code.Constraint{Index: i})
	}
	if err := t.end("the last index"); err != nil {
		return nil, err
	}
	if o.K < 1 || o.K > n {
		return nil, fmt.Errorf("%s orders %d inputs by reliability, and K = %d does not pick a code; give K from 1 to %d with --k", t.Name, n, o.K, n)
	}
	return code.FromPolar(name, n, order[o.K:])
}
