package codefile

import (
	"errors"
	"io"
	"math"

	"github.com/sisometer/sisometer/internal/files/text"
)

// tokens reads a text file field by field.
type tokens struct {
	*text.Reader
	numbers text.Numbers
	fields  []string // what is left of the current line
}

// fieldsOf returns the fields of a line, from the first that is not empty.
func fieldsOf(line string) []string {
	fields := text.Fields(nil, line, false)
	for len(fields) > 0 && fields[0] == "" {
		fields = fields[1:]
	}
	return fields
}

// dataLines returns the lines after any headers.
func dataLines(lines [][]string) [][]string {
	for lines[0] != nil && text.IsHeader(lines[0]) {
		lines = lines[1:]
	}
	return lines
}

// isSizes reports whether fields are so many numbers, and not a row of bits.
func isSizes(fields []string, count int) bool {
	var numbers text.Numbers
	notBit := false
	for _, f := range fields {
		x, err := numbers.Parse(f)
		if err != nil || x != math.Trunc(x) || x < 0 {
			return false
		}
		// Two short fields such as 10 and 11 are numbers, and longer ones are bits run together.
		notBit = notBit || x > 1 && (!text.IsBits(f) || count == 2 && len(f) <= 4)
	}
	return len(fields) == count && notBit
}

// line moves to the next line.
func (t *tokens) line() error {
	for {
		line, err := t.Next()
		if err != nil {
			return err
		}
		if t.fields = fieldsOf(line); len(t.fields) > 0 {
			return nil
		}
	}
}

// skipHeaders moves to the first line of numbers. A file with none fails at its first number.
func (t *tokens) skipHeaders() {
	for t.line() == nil && text.IsHeader(t.fields) {
		t.fields = nil
	}
}

// cutError is the error of a file that ends too soon.
type cutError struct{ error }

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

// end checks that nothing but padding is left.
func (t *tokens) end(after string) error {
	if _, err := t.integer("", 1, 0, true); !errors.As(err, new(cutError)) {
		return t.Errorf("there is more after %s; check the sizes at the top of the file", after)
	}
	return nil
}

func zeroRows(rows, cols int) [][]byte {
	matrix := make([][]byte, rows)
	for i := range matrix {
		matrix[i] = make([]byte, cols)
	}
	return matrix
}
