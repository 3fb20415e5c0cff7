/* Lines typed at a terminal. With libedit they can be edited, and are kept between runs. */
#ifndef CLIENTS_PANELCTL_PROMPT_H
#define CLIENTS_PANELCTL_PROMPT_H

void prompt_begin(void);
/* The caller frees the line. NULL at the end of input. */
char *prompt_read(const char *prompt);

#endif
