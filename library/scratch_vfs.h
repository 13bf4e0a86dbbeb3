/* Lets SQLite keep a database in a scratch file, which has no name to open it by. */
#ifndef FIRST_LIBRARY_SCRATCH_VFS_H
#define FIRST_LIBRARY_SCRATCH_VFS_H

/* Registers the VFS, and returns its name. To it, the path "/7" means the descriptor 7. */
const char *scratch_vfs(void);

#endif
