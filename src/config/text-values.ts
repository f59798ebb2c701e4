import { tryParseJson } from '../base/json.js';

export const commaList = (text: string): string[] => text.split(',').flatMap((item) => item.trim() || []);

/** A list or an object is written as JSON. The schema reads numbers and switches from text. */
export const jsonOrText = (text: string): unknown => (/^[[{]/.test(text) && tryParseJson(text)) || text;
