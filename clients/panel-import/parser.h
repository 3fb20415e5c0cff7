/*
 * The stages of an import:
 *
 *   lexer, preprocess   text into tokens, without comments and dead #if branches
 *   scan                tokens into operations, a list for each function or table ("section");
 *                       calls, lines, tables and packets each read their notations
 *   sections            picks the init code, and follows its calls to other sections
 *   assemble            operations into steps, settling what only the whole sequence shows
 *
 * Complaints are operations too, so that only those about the chosen code are reported. Every
 * stage takes time in proportion to its input, whatever that is.
 */
#ifndef PANEL_IMPORT_PARSER_H
#define PANEL_IMPORT_PARSER_H

#include "clients/panel-import/import.h"
#include "config/step.h"

#define US_PER_MS 1000
#define NAME_BYTES 80
#define EXCERPT_BYTES 64
#define TOO_LONG_TEXT "a command has at most 255 parameters; is this pixel data?"
#define NOT_UNDERSTOOD_FORMAT                                                                     \
	"\"%s\" looks like part of the sequence but is not understood; correct it or comment it " \
	"out"
#define COUNT_FORMAT "the count says %lld, but the bytes number %zu; compare with the original"
#define CONDITIONAL_TEXT                                                                        \
	"this is in a loop or depends on a condition; write out the steps that apply, or give " \
	"the condition's macros with --define NAME=VALUE"

enum token_kind {
	TOKEN_END, /* stands before the first token and after the last */
	TOKEN_WORD,
	TOKEN_MARK,
	TOKEN_STRING,
	TOKEN_BYTES,   /* Python's b"..." */
	TOKEN_FOREIGN, /* a run of characters outside ASCII */
	TOKEN_DIRECTIVE,
};

struct token {
	const char *text;
	uint32_t value;
	unsigned int line;
	unsigned int to_closer;  /* from a bracket to its partner; 0 if it has none */
	unsigned int doubt_line; /* of the undecided #if around it, or 0 */
	enum token_kind kind;
	bool starts_line : 1;
	bool spaced : 1;
	bool taken : 1, not_taken : 1; /* an `else` whose `if` has a constant condition */
	bool has_value : 1;            /* a number, or a macro for one */
	bool looks_hex : 1; /* starts with 0x, even if damaged; or a macro that hides such */
};

struct span {
	const struct token *begin, *end;
};

struct bytes {
	uint8_t data[STEP_MAX_BYTES];
	size_t count;
};

enum op_kind {
	OP_COMMAND,
	OP_DATA,     /* joins the command before it */
	OP_SSD_SEND, /* bytes that may start with a selector */
	OP_PACKET,   /* announces `value` data bytes, the command among them */
	OP_WAIT,     /* `value` us */
	OP_DELAY,    /* `value` in a unit that the call does not name */
	OP_USE,      /* of the section `name`, if there is one; else it counts as `otherwise` */
	OP_ERROR,
	OP_NOTE,
	/* Text that was not understood. What it means depends on how near the steps it is. */
	OP_SUSPECT,
	OP_POWER,
	OP_TEXT,
};

struct op {
	struct op *next;
	enum op_kind kind, otherwise;
	enum dialect dialect;
	unsigned int line;
	uint64_t value;
	unsigned int width; /* OP_DATA: bytes, or 0 if the call does not say */
	bool padded;        /* OP_DATA: written with four digits */
	bool conditional;   /* OP_USE */
	const char *text, *name;
	size_t count;
	uint8_t bytes[];
};

struct section {
	struct section *next;
	const char *name;
	unsigned int line;
	struct op *ops, *last_op;
	unsigned int doubt_line; /* of the #if that was last reported */
	bool has_commands, has_waits, has_errors;
	bool has_twin; /* an earlier section has the same name */
	bool ended;    /* by an end marker */
	bool is_array; /* of plain values */
	bool has_rows;
	bool is_init; /* by its name */
	bool used_by_init, included, being_included;
};

enum macro_state {
	MACRO_UNKNOWN,
	MACRO_UNDEFINED,
	MACRO_TEXT,
	MACRO_BYTES, /* text with hex numbers in it */
	MACRO_VALUE,
};

struct symbol {
	const char *name;
	enum macro_state macro;
	bool from_options; /* the file cannot change it */
	uint32_t value;
	struct section *section;
	const struct bytes *array; /* with no bytes if they are unknown or too many */
};

struct parser {
	const struct import_options *options;
	struct import *import;
	struct token *tokens; /* the first is at [1] */
	void *symbols;        /* a tsearch() tree */
	struct section top;   /* what is in no function or table; heads the list of sections */
	struct section *section, *last_section;
	const struct token *conditional_begin, *conditional_end; /* the last `if` or loop body */
	unsigned int loop_delay_line;      /* where delay() is defined as an empty loop */
	const struct token *hex_lines_end; /* of the bytes that were last tried as packets */
	size_t complaint_count;
	bool has_rxx;
	unsigned int rxx_line; /* the last of the Rxx command that bytes would continue, or 0 */
};

/* lexer.c. The tokens' text lives in the import's arena; free() the tokens. */
int lex(struct parser *parser, const char *bytes, size_t length, struct error *error);
/* preprocess.c */
void preprocess(struct parser *parser);

/* tokens.c */
static inline bool is_mark(const struct token *token, char mark)
{
	return token->kind == TOKEN_MARK && token->text[0] == mark;
}

/* The last token of a bracketed group, or the token itself. */
static inline const struct token *group_end(const struct token *token)
{
	return token + token->to_closer;
}

static inline struct span inside(const struct token *opener)
{
	return (struct span){ opener + 1, group_end(opener) };
}

static inline bool ends_line(const struct token *token)
{
	return token->starts_line || token->kind == TOKEN_END;
}

/* Sleep in and out, display off and on. */
static inline bool takes_no_parameter(uint8_t command)
{
	return command == 0x10 || command == 0x11 || command == 0x28 || command == 0x29;
}

static inline bool is_conditional(const struct parser *parser, const struct token *token)
{
	return parser->conditional_end && token >= parser->conditional_begin &&
	       token < parser->conditional_end;
}

static inline bool line_is_wanted(const struct parser *parser, unsigned int line)
{
	return line >= parser->options->first_line &&
	       (!parser->options->last_line || line <= parser->options->last_line);
}

/* Lists of words are strings such as "if|for|while". All comparisons ignore case. */
bool is_word(const struct token *token, const char *words);
bool text_is_any(const char *text, const char *words);
bool text_has_any(const char *text, const char *parts);
bool text_ends_with(const char *text, const char *end);
const struct token *line_end(const struct token *token);
void match_brackets(struct parser *parser);
/* Takes the next comma-separated item off `rest`. */
bool next_item(struct span *rest, struct span *item);
/* The span's letters and digits in lower case, so that lost underscores do not matter. */
const char *plain_name(struct span span, char name[NAME_BYTES]);
const char *excerpt(struct span span, char text[EXCERPT_BYTES]);
/* Two hex digits, also as 0xB5 or B5h; else -1. */
int hex_byte(const char *text);
struct symbol *symbol_find(const struct parser *parser, const char *name);
/* `name` must outlive the parser. NULL if out of memory. */
struct symbol *symbol_add(struct parser *parser, const char *name);
void symbols_free(struct parser *parser);

/* expression.c */
bool parse_number(const char *text, uint32_t *value);
bool evaluate(struct span span, int64_t *value);
/* Of a DCS name without its prefix and underscores, such as "exitsleepmode"; or -1. */
int mipi_name_value(const char *name);
/* These report what is wrong. */
bool read_value(struct parser *parser, struct span span, int64_t max, int64_t *value);
bool append_byte(struct parser *parser, struct span span, struct bytes *bytes);
bool append_bytes(struct parser *parser, struct span list, struct bytes *bytes);

/* ops.c. False, with an error, within an #if that cannot be decided. */
bool is_decided(struct parser *parser, const struct token *at);
/* Each returns NULL if out of memory, or if the step is refused. */
struct op *emit(struct parser *parser, const struct token *at, enum op_kind kind,
		enum dialect dialect, uint64_t value);
struct op *emit_bytes(struct parser *parser, const struct token *at, enum op_kind kind,
		      enum dialect dialect, const uint8_t *bytes, size_t count);
struct op *emit_text(struct parser *parser, const struct token *at, enum op_kind kind,
		     const char *format, ...) PRINTF_LIKE(4);
#define emit_error(parser, at, ...) emit_text(parser, at, OP_ERROR, __VA_ARGS__)
#define emit_note(parser, at, ...) emit_text(parser, at, OP_NOTE, __VA_ARGS__)
void emit_data(struct parser *parser, const struct token *at, enum dialect dialect, uint64_t value,
	       unsigned int width);
void emit_wait_ms(struct parser *parser, const struct token *at, uint64_t wait_ms);
void emit_count_error(struct parser *parser, const struct token *at, int64_t stated, size_t found);
/* Makes a new section the present one, and returns the one before. */
struct section *open_section(struct parser *parser, const struct token *at, const char *name);

/* scan.c */
void scan(struct parser *parser);
/* The name of the variable or property that the `=` assigns to. */
const char *assigned_name(struct parser *parser, const struct token *equals);

/* The readers return the token after what they took, or NULL if it is not theirs. */
const struct token *read_call(struct parser *parser, struct span name);
const struct token *read_line(struct parser *parser, const struct token *at, bool starts_statement);
const struct token *read_row(struct parser *parser, const struct token *at);
const struct token *read_array(struct parser *parser, const struct token *equals);
const struct token *read_fbtft(struct parser *parser, const struct token *at);
const struct token *read_property(struct parser *parser, const struct token *equals);
const struct token *read_hex_lines(struct parser *parser, const struct token *at);
const struct token *read_python_bytes(struct parser *parser, const struct token *at);
void read_mipi_dbi(struct parser *parser, const uint8_t *bytes, size_t length);

/* lines.c. "120ms" or "0.5 s"; without a unit, `unit_us` counts unless it is 0. */
const struct token *read_duration(const struct token *at, unsigned int unit_us, uint64_t *wait_us);
bool has_rxx_lines(const struct token *tokens);
/* packets.c: a DSI packet's payload, without its wrapper. */
void emit_dsi_packet(struct parser *parser, const struct token *at, enum dialect dialect, int type,
		     const uint8_t *bytes, size_t count);
/* leftover.c: judges text that no reader took. */
void report_leftover(struct parser *parser, struct span span);
bool names_a_pin(const char *name);

struct op_list {
	const struct op **ops;
	size_t count, capacity;
};

/* sections.c; free() the list's array. */
void choose_ops(struct parser *parser, struct op_list *list);
/* assemble.c */
void assemble(struct parser *parser, const struct op_list *list);
/* remarks.c: the messages among the operations. */
void report_remarks(struct parser *parser, const struct op_list *list);
/* page_oled.c */
bool looks_like_page_oled(const struct import_step *steps);
void join_page_oled_arguments(struct import *import);

#endif
