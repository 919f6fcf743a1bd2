//! Building, reading and changing records, whose fields may be polymorphic.

use mortise_source::{Diagnostic, Span};
use mortise_syntax::ast;

use super::disambiguate::Completeness;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::Field;
use crate::modules::type_error;

use crate::typed::{Expr, ExprKind, FieldValue, Generalised};
use crate::types::{Desc, Type};

impl Checker {
    /// A new instance of the record's type, and of the field's in it.
    pub(super) fn field_instance(&mut self, field: &Field) -> (Type, Type) {
        let mut instantiation = self.instantiation();
        let (params, (content, _)) = (
            instantiation.copy_all(&field.decl.params),
            instantiation.open(field.declaration().ty),
        );
        (self.new_constr(field.type_path.clone(), &params), content)
    }

    /// The type of `field` in a record of type `record`, still a `Poly` if it is polymorphic.
    fn field_scheme(&mut self, field: &Field, record: Type, span: Span) -> Result<Type> {
        let mut instantiation = self.instantiation();
        let (params, scheme) = (
            instantiation.copy_all(&field.decl.params),
            instantiation.copy(field.declaration().ty),
        );
        let own = self.new_constr(field.type_path.clone(), &params);
        self.expect(span, record, own).map(|()| scheme)
    }

    /// What is before `.` or `with`, which can be a variable that is an inline record.
    fn record_operand(&mut self, syntax: &ast::Expr) -> Result<Expr> {
        match &syntax.kind {
            ast::ExprKind::Var(name) => self.variable(name, syntax.span),
            _ => self.infer(syntax),
        }
    }

    fn selected_field(&mut self, record: &Expr, name: &ast::Path) -> Result<Field> {
        self.choose_field(name, &[record.ty], &[name.ident.last()], Completeness::Some)
    }

    pub(super) fn field_access(
        &mut self,
        record: &ast::Expr,
        name: &ast::Path,
        span: Span,
    ) -> Result<Expr> {
        let record = self.record_operand(record)?;
        let field = self.selected_field(&record, name)?;
        let (own, ty) = self.field_instance(&field);
        Ok(Expr { kind: ExprKind::Field(Box::new(self.used_at(record, own)?), field), ty, span })
    }

    pub(super) fn field_update(
        &mut self,
        record: &ast::Expr,
        name: &ast::Path,
        value: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let record = self.record_operand(record)?;
        let field = self.selected_field(&record, name)?;
        if !field.declaration().mutable {
            return Err(type_error(span, format!("the field `{name}` is not mutable"))
                .help("declare it `mutable`, or build a new record with `{ r with .. }`"));
        }
        let value = self.field_value(&field, value, record.ty, record.span)?;
        Ok(self.of_builtin(
            ExprKind::SetField(Box::new(record), field, Box::new(value)),
            Builtin::Unit,
            span,
        ))
    }

    /// Checks what is stored in `field` of a record of type `record`, written at `span`.
    fn field_value(
        &mut self,
        field: &Field,
        value: &ast::Expr,
        record: Type,
        span: Span,
    ) -> Result<Generalised> {
        let declared = field.declaration();
        if field.decl.private {
            let message =
                format!("`{}` belongs to a private type, so it can only be read", declared.name);
            return Err(type_error(span, message));
        }
        if !matches!(self.types.desc(declared.ty), Desc::Poly(..)) {
            let content = self.field_scheme(field, record, span)?;
            return Ok(Generalised { generics: Vec::new(), expr: self.argument(value, content)? });
        }
        let (expr, content, generics) = self.deeper(|checker| {
            let mut instantiation = checker.instantiation().rigid();
            let (params, (content, generics)) =
                (instantiation.copy_all(&field.decl.params), instantiation.open(declared.ty));
            let own = checker.new_constr(field.type_path.clone(), &params);
            checker.expect(span, record, own)?;
            Ok((checker.argument(value, content)?, content, generics))
        })?;
        if !self.is_value(&expr) {
            self.restrict_to_covariant(content);
        }
        if !self.stayed_general(&generics, self.level) {
            return Err(self.less_general(expr.span, content, declared.ty));
        }
        self.generalise(content);
        Ok(Generalised {
            generics: generics.into_iter().map(|it| self.types.repr(it)).collect(),
            expr,
        })
    }

    pub(super) fn less_general(&self, span: Span, own: Type, wanted: Type) -> Diagnostic {
        let (own, wanted) = (self.show(own), self.show(wanted));
        type_error(span, format!("this has type `{own}`, which is less general than `{wanted}`"))
            .note("it must work for any type in the place of each variable, and depend on no outer value's type")
    }

    pub(super) fn record(
        &mut self,
        written: &[(ast::Path, ast::Expr)],
        base: Option<&ast::Expr>,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let base = base.map(|base| self.record_operand(base)).transpose()?;
        let (hints, completeness) = match &base {
            Some(base) => ([expected, base.ty], Completeness::Some),
            None => ([expected; 2], Completeness::All),
        };
        let given = self.choose_fields(written, &hints, completeness)?;
        let Some(first) = given.first().map(|(field, _)| field.clone()) else {
            return Err(type_error(span, "a record has at least one field"));
        };
        if first.type_path.is_inline_record() && self.types.is_var(expected) {
            return Err(type_error(
                span,
                "this is an inline record, which cannot leave its constructor",
            ));
        }
        let (ty, _) = self.field_instance(&first);
        self.expect(span, ty, expected)?;
        let mut values: Vec<Option<FieldValue>> = vec![None; first.siblings().len()];
        for (field, value) in given {
            values[field.index as usize] =
                Some(FieldValue::Given(self.field_value(&field, value, ty, span)?));
        }
        let mut fields = Vec::with_capacity(values.len());
        let mut missing: Vec<String> = Vec::new();
        for (field, value) in first.all().zip(values) {
            match (value, &base) {
                (Some(value), _) => fields.push((field, value)),
                (None, Some(base)) => {
                    fields.push((field.clone(), self.kept_field(&field, base, ty, span)?))
                }
                (None, None) => missing.push(format!("`{}`", field.declaration().name)),
            }
        }
        if !missing.is_empty() {
            return Err(type_error(span, format!("this record lacks {}", missing.join(", "))));
        }
        if let Some(base) = &base {
            self.field_scheme(&first, base.ty, base.span)?;
        }
        Ok(Expr { kind: ExprKind::Record { fields, base: base.map(Box::new) }, ty, span })
    }

    /// A field that is copied has the same type in both records, whose own types may differ.
    fn kept_field(
        &mut self,
        field: &Field,
        base: &Expr,
        ty: Type,
        span: Span,
    ) -> Result<FieldValue> {
        let ((old, content), (new, same)) =
            (self.field_instance(field), self.field_instance(field));
        self.expect(base.span, base.ty, old)?;
        self.expect(span, new, ty)?;
        self.expect(span, content, same)?;
        self.field_scheme(field, ty, span).map(FieldValue::Kept)
    }
}
