package llrfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sisometer/sisometer/internal/llrfile"
	"github.com/sisometer/sisometer/internal/matfile"
	. "github.com/sisometer/sisometer/internal/testkit"
)

var options = llrfile.Options{N: 4, Layout: llrfile.Auto, Variables: []string{"llr"}, Warn: func(string) {}}

func readAll(r *llrfile.Reader, err error) (values []float64, _ error) {
	for batch := make([]float64, 8); err == nil; {
		var frames int
		frames, err = r.Read(batch)
		values = append(values, batch[:4*frames]...)
	}
	if errors.Is(err, io.EOF) {
		return values, r.Close()
	}
	return nil, err
}

func read(text string) ([]float64, error) {
	return readAll(llrfile.NewReader("f", strings.NewReader(text), options))
}

const clean = "1.5 -2 inf 0\n-0.25 3e2 -inf 4\n"

func TestTextAsPeopleSaveIt(t *testing.T) {
	want := []float64{1.5, -2, math.Inf(1), 0, -0.25, 300, math.Inf(-1), 4}
	utf16 := func(e unicode.Endianness, b unicode.BOMPolicy) string {
		return Must(unicode.UTF16(e, b).NewEncoder().String(clean))
	}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean": clean, "no last newline": strings.TrimSpace(clean), "byte-order mark": "\ufeff" + clean,
		"UTF-16": utf16(unicode.LittleEndian, unicode.UseBOM), "big-endian": utf16(unicode.BigEndian, unicode.UseBOM), "unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"CRLF": replace("\n", "\r\n"), "CR": replace("\n", "\r"), "blank lines": replace("\n", "\n\n  \n,,,\n"),
		"commas": replace(" ", ","), "spaced commas": replace(" ", ", "), "tabs": replace(" ", "\t"), "trailing commas": replace(" ", ",", "\n", ",\n"),
		"semicolons": replace(" ", ";", ".", ","), "tabs and decimal commas": replace(" ", "\t", ".", ","),
		"quoted":   "\"1,5\",\"-2\",\"inf\",\"0\"\n\"-0,25\",\"3e2\",\"-inf\",\"4\"\n",
		"comments": "# made today\n% by hand\n" + replace("\n", " # a frame\n"), "header": "Run 7 of the tests\nl0,l1,l2,l3\n" + replace(" ", ","),
		"infinities": replace("-inf", "-INFINITY", "inf", "+Inf"), "typeset": replace("-", "\u2212", "inf", "∞", " ", "\u00a0"), "Fortran": replace("3e2", "3.0D+02"),
		"brackets": "[[1.5, -2, inf, 0],\n [-0.25, 3e2, -inf, 4]]\n", "pandas": ",0,1,2,3\n0,1.5,-2,inf,0\n1,-0.25,3e2,-inf,4\n",
		"a value a line": replace(" ", "\n"), "and decimal commas": replace(" ", "\n", ".", ","), "columns": "1.5 -0.25\n-2 3e2\ninf -inf\n0 4\n",
	} {
		if got, err := read(text); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestBadTextNamesItsLine(t *testing.T) {
	for text, want := range map[string]string{
		clean + "1 2 3\n": "line 3: it has 3 values", "1 2 3\n": "line 1: it has 3 values", "1 2 3 4 5\n1 2 3 4 5\n": "line 1: it has 5 values",
		"\n1 2 NaN 4\n": `line 2: value 3, "NaN"`, "1 2x 3 4\n": `line 1: value 2, "2x"`, "1,,3,4\n": "line 1: value 2", "1,2,3,#N/A\n": `"#N/A"`,
		"1,5,2,5,3,5,4,5\n": "decimal commas", "1.5 2 3 4\n1,5 2 3 4\n": "line 2", "1,234.5\t2\t3\t4\n": "thousands", clean + "total 1 2 3\n": "line 3",
		"1\n2\n3\n4\n5\n": "line 5: the file ends", "": "no frames", "# nothing\nhere\n": "no frames", "PK\x03\x04": "zip", "1 2\x00 3 4\n": "not text",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// The files in testdata were written by NumPy and SciPy.
func TestBinaryFiles(t *testing.T) {
	want := []float64{1, -2, 3, 0, -4, 5, 6, -7, 8, 9, -10, 11}
	for _, path := range Must(filepath.Glob("testdata/*.[nm][pa][yt]")) {
		if got, err := readAll(llrfile.Open(path, nil, options)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
		whole := Must(os.ReadFile(path))
		if got, err := read(string(whole[:len(whole)-3])); err == nil {
			t.Errorf("%s, cut short, gave %v", path, got)
		}
	}
	if got := Must(readAll(llrfile.Open("testdata/v5.mat:other", nil, options))); !slices.Equal(got, slices.Repeat([]float64{1}, 8)) {
		t.Errorf("the variable other is %v", got)
	}
}

func numPy(frames int64, values []float64) string {
	var file bytes.Buffer
	_ = llrfile.StartNumPy(&file, frames, 4)
	return file.String() + string(llrfile.AppendBinary(nil, values))
}

func TestASquareNeedsItsLayout(t *testing.T) {
	path, square := filepath.Join(t.TempDir(), "square.npy"), []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	Check(t, os.WriteFile(path, []byte(numPy(4, square)), 0o666))
	if _, err := readAll(llrfile.Open(path, nil, options)); err == nil || !strings.Contains(err.Error(), "--layout") {
		t.Errorf("got %v", err)
	}
	o := options
	for layout, second := range map[llrfile.Layout]float64{llrfile.Rows: 1, llrfile.Columns: 4} {
		if o.Layout = layout; Must(readAll(llrfile.Open(path, nil, o)))[1] != second {
			t.Errorf("%s is misread", layout)
		}
	}
}

func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestHugeClaimsAllocateNothing(t *testing.T) {
	var mat bytes.Buffer
	Check(t, errors.Join(matfile.WriteHeader(&mat), matfile.StartMatrix(&mat, "llr", 4, 1<<24)))
	honest := slices.Clone(mat.Bytes()) // whose outer length is true, and whose inner one is not
	copy(honest[132:], []byte{56, 0, 0, 0})
	for _, file := range []string{numPy(1<<40, []float64{1, 2, 3, 4}), "\x93NUMPY\x02\x00\xff\xff\xff\xff{}", mat.String(), string(honest)} {
		if bytes := allocated(func() {
			if _, err := read(file); err == nil {
				t.Errorf("%.20q was accepted", file)
			}
		}); bytes > 1<<20 {
			t.Errorf("%.20q took %d bytes", file, bytes)
		}
	}
}

// endless yields its text again and again.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i], e.at = e.text[e.at], (e.at+1)%len(e.text)
	}
	return len(p), nil
}

func TestFilesStream(t *testing.T) {
	for _, in := range []io.Reader{&endless{text: clean}, io.MultiReader(strings.NewReader(numPy(1<<40, nil)), &endless{text: "\x00"})} {
		if frames, err := Must(llrfile.NewReader("f", in, options)).Read(make([]float64, 400)); frames != 100 || err != nil {
			t.Errorf("an endless file gave %d frames and %v", frames, err)
		}
	}
}

// Whatever is accepted must be whole frames that survive being written and read.
func fuzzReader(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		values, err := read(file)
		if err != nil || len(values) > 1e4 {
			return
		}
		if again, err := read(string(llrfile.AppendText(nil, values, 4, ' '))); len(values) == 0 || !slices.Equal(again, values) {
			t.Errorf("%v came back as %v, %v", values, again, err)
		}
	})
}

func files(pattern string) (contents []string) {
	for _, path := range Must(filepath.Glob(pattern)) {
		contents = append(contents, string(Must(os.ReadFile(path))))
	}
	return contents
}

func FuzzText(f *testing.F) {
	fuzzReader(f, clean, "\ufeffa;b;c;d\r\n1,5;2;3;4\r\n", ",0,1,2,3\n0,1,2,3,4", "1\n2\n3\n4", fmt.Sprint([4][2]int{}))
}
func FuzzNumPy(f *testing.F) { fuzzReader(f, files("testdata/*.npy")...) }
func FuzzMAT(f *testing.F)   { fuzzReader(f, files("testdata/*.mat")...) }
