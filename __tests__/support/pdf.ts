import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';

/** A real PDF on Letter pages (612 by 792 points), in 10-point Times unless `draw` changes that. */
export function writePdf(draw: (pdf) => void, options = {}) {
  const pdf = new PDFDocument(options).font('Times-Roman').fontSize(10);
  draw(pdf);
  pdf.end();
  return buffer(pdf);
}

export const pdfSaying = (text: string, options = {}) => writePdf((pdf) => pdf.text(text), options);
