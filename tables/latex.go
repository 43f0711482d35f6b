package tables

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/internal/present/quote"
)

var exponent = regexp.MustCompile(`e(-?\d+)`)

func (c Cell) latex(part string) string {
	if !c.Numeric || part == "" {
		return quote.LaTeX(part)
	}
	part = exponent.ReplaceAllString(part, `{\cdot}10^{$1}`)
	return "$" + strings.NewReplacer("±", `\pm`, "inf", `\infty`, " -", `\;{-}`).Replace(part) + "$"
}

func (r *Result) writeLaTeX(w io.Writer) error {
	var body strings.Builder
	for _, g := range r.pages() {
		for rows := range slices.Chunk(g.Rows, 16) { // a tabular cannot break across pages
			Grid{g.Title, g.Header, rows}.writeLaTeX(&body, r.Partial != "")
		}
	}
	for _, line := range r.remarks() {
		body.WriteString("% " + quote.Line(line) + "\n")
	}
	if len(r.pages()) == 0 {
		body.WriteString("No results.\n")
	}
	_, err := io.WriteString(w, quote.LaTeXFile(`\usepackage[a4paper,landscape,margin=15mm]{geometry}`, body.String()))
	return err
}

func (g Grid) writeLaTeX(w *strings.Builder, partial bool) {
	columns, header := "", make([]string, len(g.Header))
	for i, heading := range g.Header {
		if header[i] = quote.LaTeX(heading); g.numeric(i) {
			columns += "r"
		} else {
			columns += "l"
		}
	}
	if partial {
		g.Title += " (partial)"
	}
	fmt.Fprintf(w, "\\begin{table}[!ht]\n\\centering\\small\n\\caption{%s}\n\\begin{tabular}{%s}\n\\hline\n%s \\\\\n\\hline\n",
		quote.LaTeX(g.Title), columns, strings.Join(header, " & "))
	for _, row := range g.Rows {
		values, intervals := make([]string, len(row)), make([]string, len(row))
		for i, c := range row {
			if values[i] = c.latex(c.Text); c.Interval != "" {
				intervals[i] = `\scriptsize ` + c.latex(c.Interval)
			}
		}
		w.WriteString(strings.Join(values, " & ") + " \\\\\n")
		if strings.Join(intervals, "") != "" {
			w.WriteString("\\noalign{\\vskip-2pt}" + strings.Join(intervals, " & ") + " \\\\\n")
		}
	}
	w.WriteString("\\hline\n\\end{tabular}\n\\end{table}\n\\sisometerbreak\n")
}
