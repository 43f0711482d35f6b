package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Hostile is a user's text that would do harm if any format took it for markup.
const Hostile = "=1+1 <script>alert(1)</script> \\input{/no/such} $x_1^2 & 50% #3 {a|b} ~'q' \"r\" `s` --é中\x1b[31m\n]"

// CompileLaTeX fails the test unless a file compiles alone, and twice over inside
// another document.
func CompileLaTeX(t *testing.T, text string) {
	t.Helper()
	Need(t, "pdflatex")
	dir := t.TempDir()
	for _, file := range [][2]string{
		{"alone", text},
		{"host", `\documentclass{article}\usepackage{pgfplots}\begin{document}\input{alone}\input{alone}\typeout{REACHED THE END}\end{document}`},
	} {
		Check(t, os.WriteFile(filepath.Join(dir, file[0]+".tex"), []byte(file[1]), 0o666))
		cmd := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", file[0]+".tex")
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if err != nil || !bytes.Contains(out, []byte("Output written")) || file[0] == "host" && !bytes.Contains(out, []byte("REACHED THE END")) {
			t.Fatalf("%s.tex does not compile: %v\n%s", file[0], err, out[max(0, len(out)-800):])
		}
	}
}
