/** Any character that shows nothing, except the plain space. The last two are a blank Braille cell and a blank note head. */
export const INVISIBLE = /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800\u{1d159}]/gu;
