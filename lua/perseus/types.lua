---@meta
-- The payloads of src/rpc/methods. Lines are zero-based, and columns count bytes.

---A text's colour. ui/highlights.lua gives each a highlight group.
---@alias perseus.Tone "key"|"title"|"folder"|"dim"|"good"|"warn"|"bad"

---@class (exact) perseus.Failure
---@field code string
---@field message string
---@field line? integer

---@class (exact) perseus.Document
---@field ref string An opaque reference to the stored item, for the host.
---@field documentKind "request"|"group"|"pre"|"test"|"environment" A group is the settings of a folder or collection.
---@field file string
---@field part? string The item's own file, if the collection is a folder.
---@field uri string Also the name of its buffer.
---@field encodedUri string The URI that earlier releases used.
---@field title string
---@field text? string
---@field notes? perseus.RowNote[] The notes within `text`.
---@field scratch? boolean `:w` adds it to a collection instead of changing its file.

---The new state of an open buffer. Without `document`, the item is gone from its file.
---@class (exact) perseus.Update
---@field buf integer
---@field document? perseus.Document
---@field unreadable? boolean The item's file is broken, and the buffer stays unchanged.
---@field changed? { text: string, notes: perseus.RowNote[], stale_ref: string } Set if the item changed on disk.

---A row's description.
---@class (exact) perseus.RowNote
---@field line integer The line of its row.
---@field first? integer Its first line, if the note is in the text.
---@field section string
---@field text string

---@class (exact) perseus.Problem
---@field line integer
---@field from integer
---@field to integer
---@field message string
---@field severity "error"|"warning"|"hint"
---@field missing? string The text that would complete the line.

---@class (exact) perseus.Row
---@field line integer
---@field disabled? boolean
---@field note? integer The line on which its note starts.
---@field columns [integer, integer, integer, integer] Where the key starts and ends, then the value.
---@field bare? boolean The row has no key: it is the path of a binary body.
---@field source? "text"|"file" What a multipart row sends.
---@field file? { status: string, path?: string }

---A chunk of rows, which is decoded on first use.
---@class (exact) perseus.RowPage
---@field last integer The line of its last row.
---@field rows string|perseus.Row[] JSON text until a row is needed.

---The rows of one section.
---@class (exact) perseus.Table
---@field line integer The line of the first row.
---@field stops { column: integer, room: integer }[] Columns at which the values may be aligned, each with the width that the keys need.

---@class (exact) perseus.Body
---@field headerLine? integer
---@field firstLine integer
---@field colours? string The cluster of syntax/perseus.vim for its text.
---@field disabled boolean
---@field valid? boolean

---@class (exact) perseus.Analysis
---@field diagnostics perseus.Problem[]
---@field sections { title: string, line: integer }[]
---@field tables perseus.Table[]
---@field pages perseus.RowPage[]
---@field notes [integer, integer][] The line ranges of notes that belong to no row.
---@field commentForms { line: integer, form: string }[] The 'commentstring' from each line on.
---@field inherited string[]
---@field results? perseus.ResultMark[]
---@field placeholders { line: integer, text: string }[]
---@field requestLine? integer
---@field switches? integer[] In a .http file, the lines that can be turned on or off.
---@field body? perseus.Body
---@field environment? string
---@field schema? { state: string, label?: string }

---@alias perseus.LineEdit { start: integer, ["end"]: integer, lines: string[] }

---@class (exact) perseus.EditResult
---@field edits perseus.LineEdit[]
---@field cursor? [integer, integer]
---@field inactiveBodies? string The bodies that the user switched away from, as JSON.
---@field notes? perseus.RowNote[] If the edit switches to another body, the notes of its rows.
---@field notice? string

---The edits that remain after a completion's text has been inserted before the cursor.
---@class (exact) perseus.CompletionEdit
---@field line integer
---@field start integer
---@field inserted string
---@field replaced string The text after the cursor that `rest` replaces.
---@field rest string
---@field back integer Bytes between the cursor and the end of `rest`.
---@field edits perseus.LineEdit[]

---Read-only text with highlights, which the host has laid out.
---@class (exact) perseus.Page
---@field lines string[]
---@field marks { line: integer, from: integer, to: integer, tone: perseus.Tone, note?: string }[]
---@field filetype string
---@field banner perseus.BannerLine[]
---@field binary? boolean
---@field size? integer The characters of the whole page. A long page arrives in slices.
---@field folds? perseus.Folds
---@field more? table The parameters that fetch the next slice.

---@class (exact) perseus.HistoryEntry
---@field root string
---@field id string
---@field run? boolean It is a result of the last run, and not in the project's history.

---@class (exact) perseus.ResponseSummary
---@field name string
---@field label string
---@field tone perseus.Tone
---@field figures string[] Such as the time and the size.
---@field views string[]
---@field status? integer
---@field error? string
---@field tests? { text: string, tone: perseus.Tone }

---@class (exact) perseus.RenderedResponse
---@field entry? perseus.HistoryEntry Absent when nothing was sent.
---@field checking? boolean Its schema is still loading.
---@field filter? string The filter that was applied to the page.
---@field image? boolean An image viewer may show the body.
---@field summary perseus.ResponseSummary
---@field page perseus.Page

---A line of a file that Neovim itself edits.
---@class (exact) perseus.FileLine
---@field file string
---@field line integer

---@class (exact) perseus.Node
---@field kind "collection"|"folder"|"request"
---@field name string As stored.
---@field title string One line, never blank.
---@field trail string Its title, after those of its folders.
---@field depth integer
---@field uri string
---@field fileLine? perseus.FileLine
---@field readError? string If set, the node opens as a plain file.
---@field method? string
---@field url? string
---@field count? integer
---@field fold? { mark: string, closed: boolean } Set for a folder with children. `mark` identifies the fold.

---@class (exact) perseus.Tree
---@field file string
---@field uri string
---@field revision string
---@field writable boolean
---@field remembered? boolean The folds come from saved state.
---@field nodes perseus.Node[] In file order, the collection first.
