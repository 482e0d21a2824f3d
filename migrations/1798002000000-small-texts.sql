-- A text that fits a page with others is not worth the processor time that compressing it takes.
ALTER TABLE texts SET (toast_tuple_target = 4080);
