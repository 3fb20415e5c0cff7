/* The files of page/, which the build turns into strings. */
#ifndef SERVER_HTTP_PAGE_H
#define SERVER_HTTP_PAGE_H

extern const char page_wall_html[], page_wall_css[], page_wall_js[];

#endif
