import type MagicString from 'magic-string';

/** What must be left of a stretch of code for the lines after it to keep their numbers. */
export function lineBreaksIn({ original }: MagicString, start: number, end: number): string {
  return original.slice(start, end).replace(/[^\r\n]/g, '');
}
