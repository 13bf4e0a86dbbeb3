/* One line on a terminal's standard error that shows how far long work has come. */
#ifndef FIRST_STUDY_PROGRESS_H
#define FIRST_STUDY_PROGRESS_H

/* Shows nothing in the first moments, or while results scroll by. One thread at a time. */
void progress_show(const char *work, double done, double total);
void progress_erase(void);
/* Says that the results go to the terminal. */
void progress_forbid(void);

#endif
