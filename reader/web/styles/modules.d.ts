// Lets a module import a style sheet, which the build gathers into one file.
declare module '*.css';
