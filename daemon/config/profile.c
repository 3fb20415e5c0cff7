/* Finds profiles, and lays each over the one it extends. */
#include <string.h>

#include "base/data.h"
#include "config/load.h"

#define MAX_EXTENDS_DEPTH 8

struct loaded_profile {
	struct loaded_profile *next;
	const char *path;
	const struct setting *merged;
};

/* A copy of `child` without items, with room for those of both. */
static struct setting *new_union(struct reader *reader, const struct setting *parent,
				 const struct setting *child)
{
	struct setting *merged = reader_alloc(reader, 1, sizeof(*merged));

	if (!merged)
		return NULL;
	*merged = *child;
	merged->count = 0;
	merged->items =
		reader_alloc(reader, parent->count + child->count, sizeof(struct setting *));
	return merged->items ? merged : NULL;
}

static bool has_symbol_of(const struct setting *rules, const struct setting *rule)
{
	const struct setting *symbol = setting_find(rule, "symbol");

	for (size_t i = 0; symbol && symbol->text && i < MIN(rules->count, PANEL_MAX_RULES); i++) {
		const struct setting *other = setting_find(rules->items[i], "symbol");

		if (other && other->text && strcasecmp(other->text, symbol->text) == 0)
			return true;
	}
	return false;
}

static const struct setting *merge_rules(struct reader *reader, const struct setting *parent,
					 const struct setting *child)
{
	struct setting *merged;

	if (parent->kind != SETTING_LIST || child->kind != SETTING_LIST || !child->count)
		return child;
	merged = new_union(reader, parent, child);
	if (!merged)
		return child;
	for (size_t i = 0; i < parent->count; i++)
		if (!has_symbol_of(child, parent->items[i]))
			merged->items[merged->count++] = parent->items[i];
	for (size_t i = 0; i < child->count; i++)
		merged->items[merged->count++] = child->items[i];
	return merged;
}

/* The simulator's model is of one particular glass and chip. */
static bool changes_the_part(const struct setting *parent, const struct setting *child)
{
	for (const char *const *key = WORDS("width", "height", "controller"); *key; key++) {
		const struct setting *old = setting_find(parent, *key);
		const struct setting *new = setting_find(child, *key);

		if (old && new &&
		    (old->text && new->text ? strcasecmp(old->text, new->text) != 0
					    : old->number != new->number))
			return true;
	}
	return false;
}

/* A signal with a kind of its own owes nothing to an added one, not even its turn for a pin. */
static bool displaces(const struct setting *old, const struct setting *new)
{
	return setting_is_added(old) && setting_find(new, "kind");
}

static const struct setting *merge_groups(struct reader *reader, const struct setting *parent,
					  const struct setting *child, int depth);

static const struct setting *merge_member(struct reader *reader, const char *group_key,
					  const struct setting *parent, const struct setting *child,
					  int depth)
{
	if (depth == 0 && strcmp(child->key, "rules") == 0)
		return merge_rules(reader, parent, child);
	if (depth == 1 && strcmp(group_key, "sequences") == 0)
		return child;
	/* A backlight pin and a command share no level or range. */
	if (depth == 0 && strcmp(child->key, "brightness") == 0 &&
	    (setting_find(child, "signal") || setting_find(child, "command")) &&
	    !setting_find(child, "signal") != !setting_find(parent, "signal"))
		return child;
	return merge_groups(reader, parent, child, depth + 1);
}

static const struct setting *merge_groups(struct reader *reader, const struct setting *parent,
					  const struct setting *child, int depth)
{
	struct setting *merged;

	if (parent->kind != SETTING_GROUP || child->kind != SETTING_GROUP)
		return child;
	merged = new_union(reader, parent, child);
	if (!merged)
		return child;
	for (size_t i = 0; i < parent->count; i++) {
		const struct setting *old = parent->items[i], *new = setting_find(child, old->key);

		if (depth == 1 && strcmp(child->key, "signals") == 0 && displaces(old, new))
			continue;
		if (new)
			merged->items[merged->count++] =
				merge_member(reader, child->key, old, new, depth);
		else if (depth || strcmp(old->key, "model") != 0 ||
			 !changes_the_part(parent, child))
			merged->items[merged->count++] = old;
	}
	for (size_t i = 0; i < child->count; i++)
		if (!setting_find(merged, child->items[i]->key))
			merged->items[merged->count++] = child->items[i];
	return merged;
}

static const struct setting *load_at_depth(struct loader *loader, const struct setting *reference,
					   int depth);

static const struct setting *read_profile(struct loader *loader, const struct setting *reference,
					  const char *path, int depth)
{
	struct reader *reader = &loader->reader;
	const struct setting *own = document_load(reader, path, PROFILE_VERSION), *parent;

	if (reader->status == PNL_ERROR_NOT_FOUND)
		error_at(reader->error, reference->place);
	if (!reader_keys(reader, own,
			 WORDS("version", "extends", "description", "model", "controller", "width",
			       "height", "memory_width", "memory_height", "column_offset",
			       "row_offset", "align_x", "align_y", "round", "full_rows", "formats",
			       "frame_hz", "page_command", "logic_volts", "brightness", "links",
			       "signals", "touch", "video", "sequences", "rules", "optical")))
		return NULL;
	if (!setting_find(own, "extends"))
		return own;
	parent = load_at_depth(loader, setting_find(own, "extends"), depth + 1);
	return parent ? merge_groups(reader, parent, own, 0) : NULL;
}

static int find_path(struct reader *reader, const struct setting *reference, char path[PATH_MAX])
{
	const char *name = read_text(reader, reference, "");
	struct error cause;

	if (!strchr(name, '/'))
		name = read_word(reader, reference, "");
	if (!reader->status && data_find("profiles", name, reference->place.file, path, &cause) < 0)
		reader_adopt(reader, reference, &cause);
	return reader->status;
}

static const struct setting *load_at_depth(struct loader *loader, const struct setting *reference,
					   int depth)
{
	struct reader *reader = &loader->reader;
	struct loaded_profile *loaded;
	char path[PATH_MAX];

	if (depth > MAX_EXTENDS_DEPTH)
		reader_fail(reader, reference,
			    "more than %d profiles extend each other here; do they form a circle?",
			    MAX_EXTENDS_DEPTH);
	if (find_path(reader, reference, path) < 0)
		return NULL;
	for (loaded = loader->profiles; loaded; loaded = loaded->next)
		if (strcmp(loaded->path, path) == 0)
			return loaded->merged;
	loaded = reader_alloc(reader, 1, sizeof(*loaded));
	if (!loaded)
		return NULL;
	loaded->path = reader_copy(reader, path);
	loaded->merged = read_profile(loader, reference, path, depth);
	if (reader->status)
		return NULL;
	loaded->next = loader->profiles;
	loader->profiles = loaded;
	return loaded->merged;
}

const struct setting *load_profile(struct loader *loader, const struct setting *reference)
{
	return load_at_depth(loader, reference, 0);
}
