"""What every other folder needs: errors, studies, text, stored documents and kernels."""
