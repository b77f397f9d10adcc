const SYSTEM_FILE =
  /^(\._.*|\.DS_Store|\.localized|\.Spotlight-V100|\.Trashes|\.Trash-\d+|\.fseventsd|\.TemporaryItems|\.directory|Thumbs\.db|desktop\.ini|lost\+found|System Volume Information|\$RECYCLE\.BIN)$/is;

/** Whether an operating system or a file manager puts a file of this name into folders without being asked. */
export function isSystemFile(name: string): boolean {
  return SYSTEM_FILE.test(name);
}
