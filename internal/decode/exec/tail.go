package exec

import (
	"io"
	"strings"
	"sync"
	"unicode"
)

// tail keeps the end of what a child writes to standard error.
type tail struct {
	mu   sync.Mutex
	text []byte
	echo io.Writer
}

const tailBytes, tailLines = 2000, 8

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.echo != nil {
		_, _ = t.echo.Write(p) // the child must not fail for our sake
	}
	t.text = append(t.text, p...)
	if extra := len(t.text) - tailBytes; extra > 0 {
		t.text = t.text[:copy(t.text, t.text[extra:])]
	}
	return len(p), nil
}

func (t *tail) lastWords() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.TrimSpace(strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && unicode.IsControl(r) {
			return -1
		}
		return r
	}, string(t.text)))
	if text == "" {
		return "it wrote nothing to standard error"
	}
	lines := strings.Split(text, "\n")
	return "its last words were:\n  | " + strings.Join(lines[max(0, len(lines)-tailLines):], "\n  | ")
}
