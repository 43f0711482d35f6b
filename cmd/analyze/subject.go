package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/codefile"
	"github.com/sisometer/sisometer/decoders"
	"github.com/sisometer/sisometer/siso"
)

// subject is the flags that name a code and its decoders.
type subject struct {
	codeName, decoderNames string
	generator              bool
	k                      *int64
	programs               decoders.Programs
}

// addSubject adds the flags, and those of decoders only if there is a default.
func (a *app) addSubject(cmd *cobra.Command, codeName, decoderNames string) *subject {
	s, flags := &subject{programs: decoders.Programs{Stderr: a.stderr}}, cmd.Flags()
	flags.StringVar(&s.codeName, "code", codeName, "the code: a `name` like "+strings.Join(code.Examples(), " ")+", or a file")
	complete(cmd, "code", code.Examples()...)
	flags.BoolVar(&s.generator, "generator", false, "the code file holds a generator matrix, not parity checks")
	s.k = countFlag(cmd, "k", 0, 1, code.MaxLength, "the dimension of the code in a .pc file")
	if decoderNames != "" {
		s.decoderNames = decoderNames
		flags.Var(&list{text: &s.decoderNames}, "decoder", "a comma-separated `list` of "+strings.Join(decoders.Examples(), " "))
		complete(cmd, "decoder", decoders.Examples()...)
		flags.DurationVar(&s.programs.Timeout, "exec-timeout", decoders.DefaultTimeout, "how long an exec: decoder may take over one batch")
	}
	return s
}

func (s *subject) code() (*code.Code, error) {
	c, err := code.Parse(s.codeName)
	_, statErr := os.Stat(s.codeName)
	switch {
	case err == nil && (s.generator || *s.k != 0):
		return nil, fmt.Errorf("--generator and --k describe a code file, and %s is a built-in code; leave them out", c.Name())
	case err == nil:
		return c, nil
	case statErr == nil || strings.ContainsAny(s.codeName, `./\`) && strings.LastIndex(s.codeName, ":") < 2:
		return codefile.Load(s.codeName, codefile.Options{Generator: s.generator, K: int(*s.k)})
	case !strings.Contains(s.codeName, ":"):
		return nil, fmt.Errorf("%w, or the path of a file", err)
	}
	return nil, err
}

func (s *subject) load() (*code.Code, []siso.Spec, error) {
	c, err := s.code()
	if err != nil {
		return nil, nil, err
	}
	specs, err := s.programs.Parse(s.decoderNames)
	return c, specs, err
}
