package paper

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"github.com/sisometer/sisometer/tables"
)

//go:embed report.html
var reportTemplate string

type section struct {
	Result
	Agree, Differ, NotReached int
	Plot                      template.URL
	Grid                      tables.Grid
}

func (r Results) writeHTML(w io.Writer) error {
	page := struct {
		Results
		Method   string
		Sections []section
	}{Results: r, Method: methodNote}
	for _, item := range r.Items {
		var svg bytes.Buffer
		if err := item.figure().Write(&svg, "svg"); err != nil {
			return err
		}
		_, grid := item.table()
		page.Sections = append(page.Sections, section{
			item, item.count(Agrees), item.count(Differs), item.count(NotReached),
			template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), grid,
		})
	}
	t, err := template.New("report").Funcs(template.FuncMap{"mark": markOf}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, page)
}

// markOf returns the mark of a row of Result.table.
func markOf(row []tables.Cell) string { return row[len(row)-1].Text }
