package llrfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sisometer/sisometer/internal/textfile"
)

// maxTransposed is the most values of a text file whose frames are columns,
// which has to be held in memory.
const maxTransposed = 1 << 24

// text is a text file with a frame or a value on each line.
type text struct {
	*textfile.Reader
	Options
	numbers textfile.Numbers
	fields  []string
	held    bool // fields is a line that has not been used yet
	indexed bool // the first column numbers the rows
	width   int
	frames  int
}

func newText(name string, in io.Reader, o Options) (source, error) {
	t := &text{Reader: textfile.NewReader(name, in), Options: o}
	if err := t.skipHeaders(); errors.Is(err, io.EOF) {
		return t, nil
	} else if err != nil {
		return nil, err
	}
	t.held, t.width = true, len(t.fields)
	if t.width == 1 || t.width == o.N && o.Layout != Columns {
		return t, nil
	}
	return t.transposed()
}

// skipHeaders reads up to the first line of data.
func (t *text) skipHeaders() error {
	for labelsIndex := false; ; {
		line, err := t.Next()
		if err != nil {
			return err
		}
		t.fields = textfile.Fields(t.fields[:0], line, t.N != 2)
		if len(t.fields) == 0 {
			continue
		}
		first := strings.ToLower(t.fields[0])
		switch {
		case textfile.CountsColumns(line, t.fields, 0):
			t.Warn(t.Errorf("taken for a header, since it counts 0, 1, 2, …; if it is a frame, write 0.0 for its 0").Error())
		case !textfile.IsHeader(t.fields):
			if textfile.CountsColumns(line, t.fields, 1) {
				t.Warn(t.Errorf("taken for a frame, though it counts 1, 2, 3, …; if it is a header, put # before it").Error())
			}
			t.indexed = labelsIndex && (len(t.fields) == t.N+1 || len(t.fields) == 2 && t.N != 2)
			t.trim()
			return nil
		}
		labelsIndex = slices.Contains([]string{"", "index", "frame", "id", "row", "unnamed: 0"}, first)
	}
}

// trim drops a column of row numbers, and the empty columns of a table that does
// not start in the corner of its sheet. It parts bits that run together.
func (t *text) trim() {
	if t.Bits && len(t.fields) == 1 && len(t.fields[0]) > 1 && strings.Trim(t.fields[0], "01") == "" {
		t.fields = strings.Split(t.fields[0], "")
	}
	if t.indexed && len(t.fields) > 0 {
		t.fields = slices.Delete(t.fields, 0, 1)
	}
	for len(t.fields) > 0 && t.fields[0] == "" && len(t.fields) != t.N {
		t.fields = slices.Delete(t.fields, 0, 1)
	}
}

// line parses the next line, which has t.width values.
func (t *text) line(values []float64) error {
	for !t.held {
		line, err := t.Next()
		if err != nil {
			return err
		}
		t.fields = textfile.Fields(t.fields[:0], line, t.width == 1)
		t.trim()
		t.held = len(t.fields) > 0
	}
	t.held = false
	for i, field := range t.fields {
		x, err := t.numbers.Parse(field)
		if err != nil {
			return t.Errorf("value %d, %.40q, %v", i+1, field, err)
		}
		if i < len(values) {
			values[i] = x
		}
	}
	if len(t.fields) != t.width {
		return t.Errorf("it has %d values, and the lines before it have %d; give every line as many", len(t.fields), t.width)
	}
	return nil
}

func (t *text) next(frame []float64) error {
	if t.width != 1 {
		err := t.line(frame)
		if errors.Is(err, io.EOF) && t.frames == t.N && t.Layout == Auto {
			t.Warn(fmt.Sprintf("%s is %d×%d, and was read as a frame on each line; --layout rows or columns settles it", t.Name, t.N, t.N))
			t.Layout = Rows
		}
		if err == nil {
			t.frames++
		}
		return err
	}
	for j := range frame {
		if err := t.line(frame[j : j+1]); errors.Is(err, io.EOF) && j > 0 {
			return t.Errorf("the file ends %d values into a frame of %d; complete the frame, or check --code", j, t.N)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (t *text) place() string { return "line " + strconv.Itoa(t.Line) }

// transposed reads a file whose lines are not frames. It must then be N lines,
// with a frame in each column.
func (t *text) transposed() (source, error) {
	misfit := t.Errorf("it has %d values, and a frame has %d; give a frame on each line, or check --code", t.width, t.N)
	if t.width == 2*t.N && !strings.Contains(strings.Join(t.fields, ""), ".") {
		misfit = fmt.Errorf("%w (with decimal commas, separate the values with semicolons)", misfit)
	}
	if t.Layout == Columns {
		misfit = fmt.Errorf("%s does not have %d lines of %d values, so its columns are not frames; check --layout and --code", t.Name, t.N, t.width)
	}
	if t.Layout == Rows {
		return nil, misfit
	}
	if t.width > maxTransposed/t.N {
		return nil, fmt.Errorf("%w; frames as columns are limited to %d values in text, and not in .npy", misfit, maxTransposed)
	}
	var values []float64
	for row := make([]float64, t.width); ; {
		err := t.line(row)
		switch rows := len(values) / t.width; {
		case errors.Is(err, io.EOF) && rows == t.N:
			if t.Layout == Auto {
				t.Warn(fmt.Sprintf("%s has %d lines of %d values, and was read as a frame in each column", t.Name, t.N, t.width))
			}
			return &table{values: values, frames: t.width, frameStep: 1, bitStep: t.width}, nil
		case err != nil && !errors.Is(err, io.EOF) && (len(t.fields) == t.width || t.Layout == Columns):
			return nil, err
		case err != nil || rows == t.N:
			return nil, misfit
		}
		values = append(values, row...)
	}
}
